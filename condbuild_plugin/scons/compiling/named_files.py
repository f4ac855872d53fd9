"""The files that a standard compile or link names in its command, and that SCons does not know it reads.

Such are a wrapper of the compiler, a forced include, a linker script and a response file.
"""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Iterator, Sequence
from functools import cached_property

from ...core import compiler_command, includes
from ...core.compiler_command import Operand, Role
from ...core.paths import is_below
from ...core.trace import suppress
from ...project.headers import start_of
from ...toolchains.programs import locate
from ..environment import literals
from ..environment.spawn import environment_of
from ..internals import Env, Node, executors, nodes, targets
from ..kinds import Kind
from ..places import Place
from ..state import Build, binding_of, bound
from .recipe import Recipe

#: For each kind of link: the variable with its command, and what stands in where that is no text.
_LINKS = {
    Kind.PROGRAM: ("LINKCOM", "$LINK $LINKFLAGS"),
    Kind.SHARED_LIBRARY: ("SHLINKCOM", "$SHLINK $SHLINKFLAGS"),
    Kind.MODULE: ("LDMODULECOM", "$LDMODULE $LDMODULEFLAGS"),
}
_LIBRARIES = "$_LIBDIRFLAGS $_LIBFLAGS"
_SOURCES = re.compile(r"(?<!\S)\$SOURCES(?!\S)")
#: Changing the launcher rebuilds nothing. Macros and CPPPATH name no file, and are slow to expand.
_LEFT_OUT = {
    **dict.fromkeys(("_CONDBUILD_LAUNCHER", "_CPPDEFFLAGS", "_CPPINCFLAGS"), ""),
    "TEMPFILE": lambda command, *_: command,
}
_READ = (Role.FORCED_INCLUDE, Role.RESPONSE_FILE, Role.SCRIPT, Role.LIBRARY_FILE, Role.OTHER)


class NamedFiles:
    """Makes them inputs of a run's targets. They are looked for when SCons scans a target."""

    def __init__(self, *, builds_once: bool) -> None:
        """Under `scons --interactive`, no answer is kept."""
        self._builds_once = builds_once
        self._needed_for: dict[Node, set[Node]] = {}

    def add_compiles(self, build: Build, objects: Sequence[tuple[Node, Recipe]]) -> None:
        shared: dict[Recipe, _Command] = {}
        for target, recipe in objects:
            command = shared.get(recipe) or _Command(target, f"${recipe.variable}", build.place)
            if recipe.is_uniform:
                shared[recipe] = command
            self._attach(target, command)

    def add_links(self, build: Build) -> None:
        for target, kind in build.targets.items():
            if kind in _LINKS and binding_of(env := targets.build_env(target)):
                variable, usual = _LINKS[kind]
                text = env[variable] if isinstance(env.get(variable), str) else f"{usual} {_LIBRARIES}"
                self._attach(target, _Command(target, _SOURCES.sub("", text), build.place))

    def _attach(self, target: Node, command: _Command) -> None:
        def inputs() -> list[Node]:
            with command.place.scanning():
                files = command.files(may_keep=self._builds_once)
                return [file for file in files if not self._would_close_circle(target, file)]

        if not targets.chdir_of(target):
            executors.add_inputs(target, inputs)

    def _would_close_circle(self, target: Node, file: Node) -> bool:
        """A program that writes a forced include may be compiled with the same flags as all others."""
        if not file.is_derived():
            return False
        if file not in self._needed_for:
            self._needed_for[file] = targets.needed_for(file)
        return target in self._needed_for[file]


class _Command:
    """The command of one target, or of all the objects that have the same."""

    def __init__(self, target: Node, template: str, place: Place) -> None:
        self.place = place
        self._target, self._template = target, template
        # SCons forgets these once the target is built.
        self._env: Env = targets.build_env(target)
        self._script_folder = targets.script_folder(target)
        self._top = target.fs.Top
        self._kept: list[Node] | None = None

    def files(self, *, may_keep: bool) -> list[Node]:
        if self._kept is not None:
            return self._kept
        words = self._words()
        found = dict.fromkeys(self._programs(words))
        leading = compiler_command.programs(words)
        own = [node.path for node in (self._target, *self._target.sources[:1])]
        # Behind `python3` or `sh`, a wrapper is a file like any other.
        skipped = {*leading[:1], *filter(self._is_toolchains, leading), *own}
        self._add_operands([word for word in words if word not in skipped], found)
        files = [file for file in found if not self._is_known_otherwise(file)]
        # A file that is yet to be made may then name others.
        if may_keep and all(targets.is_done(file) for file in files if file.is_derived()):
            self._kept = files
        return files

    def _words(self) -> list[str]:
        env = self._env.Override(_LEFT_OUT)
        lines = env.subst_list(self._template, 0, [self._target], self._target.sources)
        return compiler_command.first_command(literals.arguments(lines[0])) if lines else []

    def _is_known_otherwise(self, file: Node) -> bool:
        """Whether a file is a source of the target, or the script has said that some command writes it."""
        target = self._target
        return file in target.sources or targets.is_side_effect(file) or file in targets.cleaned_with(target)

    def _programs(self, words: Sequence[str]) -> Iterator[Node]:
        """SCons knows only the first, and only if it is on PATH."""
        if not executors.depends_on_programs(self._env):
            return
        for position, word in enumerate(compiler_command.programs(words)):
            is_path = bool(os.path.dirname(word))
            if (is_path or position) and not self._is_toolchains(word):
                path = word if is_path else self._env.WhereIs(word)
                if path and (file := self._find(path, [self._top])):
                    yield file

    def _is_toolchains(self, program: str) -> bool:
        """A toolchain's compiler is in the signature already, and may be too large to read in each build."""
        binding = bound(self._env)
        toolchain, root = binding.found_toolchain, binding.setup.project.root
        if toolchain is None or not os.path.isabs(program):
            return False
        return any(program == locate(toolchain.command(role)[0], root) for role in ("cc", "cxx"))

    def _add_operands(self, words: Sequence[str], found: dict[Node, None]) -> None:
        operands = self._with_response_files(words, found)
        written = {each.text for each in operands if each.role in (Role.OUTPUT, Role.SIDE_FILE)}
        library_path = [each.text for each in operands if each.role is Role.LIBRARY_FOLDER]
        library_path += filter(None, environment_of(self._env).get("LIBRARY_PATH", "").split(os.pathsep))
        for operand in operands:
            if operand.role not in _READ or operand.text in written:
                continue
            if operand.role is Role.FORCED_INCLUDE:
                found.update(dict.fromkeys(self._forced_include(operand.text)))
            elif operand.role is Role.SCRIPT:
                self._add_script(operand.text, ["", *library_path], found)
            elif operand.role is Role.LIBRARY_FILE:
                self._add_script(operand.text, library_path, found)
            elif file := self._other_file(operand.text):
                found[file] = None

    def _with_response_files(self, words: Sequence[str], found: dict[Node, None]) -> list[Operand]:
        operands = list(compiler_command.operands(words))
        for operand in operands:
            file = self._find(operand.text, [self._top]) if operand.role is Role.RESPONSE_FILE else None
            if file and file not in found:
                found[file] = None
                with suppress(ValueError):  # the compiler will say what is wrong with its quotes
                    inner = shlex.split(_text_of(file))
                    if operand.prefix != "@":
                        inner = list(map(compiler_command.to_linker, inner))
                    operands += compiler_command.operands(inner)
        return operands

    def _forced_include(self, name: str) -> list[Node]:
        header = self._find(name, [self._top, *self._include_path])
        return [header, *nodes.c_headers(header, self._env, self._include_path)] if header else []

    @cached_property
    def _include_path(self) -> tuple[Node, ...]:
        return targets.include_path(self._target, self._env, self._script_folder)

    def _add_script(self, name: str, folders: Sequence[str], found: dict[Node, None]) -> None:
        candidates = (self._find(os.path.join(folder, name), [self._top]) for folder in folders)
        script = next(filter(None, candidates), None)
        if script and script not in found:
            found[script] = None
            for included in includes.in_linker_script(_text_of(script)):
                self._add_script(included, ["", *folders], found)

    def _other_file(self, name: str) -> Node | None:
        file = self._find(name, [self._top])
        # `-fsanitize=thread` does not mean the project's program `thread`.
        is_bare = not os.path.dirname(name) and "." not in name
        return None if file and is_bare and file.is_derived() else file

    def _find(self, name: str, folders: Sequence[Node]) -> Node | None:
        """A regular file, or one that the build makes."""
        top = self._top.abspath
        path = os.path.join(top, name)
        if os.path.exists(path) and not os.path.isfile(path) and not self.place.moves_targets:
            return None
        if os.path.isabs(name) and is_below(name, top):
            name = os.path.relpath(name, top)
        file = nodes.find_file(name, folders) if os.path.basename(name).strip(".") else None
        return self._regular(self.place.found(file)) if file else None

    def _regular(self, file: Node) -> Node | None:
        if nodes.is_folder(file):
            return None
        return file if os.path.isfile(_on_disk(file)) or file.is_derived() else None


def _on_disk(file: Node) -> str:
    """A `VariantDir` may not have its copy of a source yet, or an old one."""
    original = os.path.join(nodes.source_folder(file.dir).abspath, file.name)
    return original if not file.is_derived() and os.path.isfile(original) else file.rfile().abspath


def _text_of(file: Node) -> str:
    """Nothing for a binary file, or one that is not made yet."""
    path = _on_disk(file)
    return "" if b"\0" in start_of(path, 512) else os.fsdecode(start_of(path))
