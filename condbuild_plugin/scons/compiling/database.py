"""`compile_commands.json`, for editors: one for each variant, with only that variant's files."""

from __future__ import annotations

import hashlib
import json
import os
import shlex
from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

import SCons.Action
import SCons.Environment
import SCons.Script

from ...core import compiler_command
from ...core.compiler_command import Role
from ...core.errors import CondbuildError
from ...core.paths import is_below
from ...project import commands_record
from ..environment.spawn import environment_of
from ..internals import Env, Node, targets
from ..messages import builds_nothing
from ..overlay.overlay import Overlay
from ..overlay.spelling import Spelling
from ..state import Build, bound
from .recipe import SOURCE, TARGET, Recipe

if TYPE_CHECKING:
    from ...copies.folder.copy import Copy

NAME = commands_record.DATABASE


class _Hint(str):
    """An argument that only clangd gets."""


def provide(build: Build, objects: Sequence[tuple[Node, Recipe]]) -> None:
    """A variant's folder always has one. The source tree gets one only from `scons compile_commands.json`."""
    if not objects:
        return
    top = objects[0][0].fs.Top
    asked = NAME in SCons.Script.COMMAND_LINE_TARGETS and not top.File(NAME).has_builder()
    copy = build.setup.run.copy
    if build.overlay is None and not asked and not copy:
        return
    folder = build.overlay.root if build.overlay else top
    if folder.File(NAME).has_builder():
        return
    env = _plain_environment()
    if asked:
        env.Alias(NAME, [], [])
    if build.overlay or copy:
        made = [os.path.join(folder.abspath, name) for name in (NAME, commands_record.NAME)]
        env.Clean(objects[0][0], [path.replace("$", "$$") for path in made])
    if not builds_nothing():
        commands = _Commands(build.overlay, objects)
        if copy and not build.overlay:
            commands = _CommandsInCopy(copy, objects)
        _write(Path(folder.abspath, NAME), build, commands, is_asked_for=asked)


def keep_to_variant(target: Node, build: Build, objects: Sequence[tuple[Node, Recipe]]) -> None:
    """SCons's `compilation_db` tool has one list for the whole run, and knows nothing of the tree."""

    def correct(target: list[Node], source: list[Node], env: Env) -> None:
        top, path = env.fs.Top.abspath, Path(target[0].abspath)
        variants = [
            other for other in build.setup.run.builds.values() if other.overlay and not other.is_helper
        ]
        others = {node.abspath for other in variants for node in other.targets if node not in build.targets}
        entries = {os.path.join(top, e["output"]): e for e in json.loads(path.read_text(encoding="utf-8"))}
        commands = _Commands(build.overlay, objects)
        if commands.folder != top:
            commands.prepare_tree(listed := commands.listed())
            for node, _, argv in listed:
                if entry := entries.get(node.abspath):
                    file = node.sources[0].rfile().abspath
                    entry.update(
                        directory=commands.folder, command=shlex.join(argv), file=file, output=node.abspath
                    )
        kept = [entry for output, entry in entries.items() if output not in others]
        path.write_text(json.dumps(kept, sort_keys=True, indent=4) + "\n", encoding="utf-8")

    targets.add_post_action(target, SCons.Action.Action(correct, None))


class _Commands:
    """A build's compile commands, as they are run."""

    def __init__(self, overlay: Overlay | None, objects: Sequence[tuple[Node, Recipe]]) -> None:
        self._overlay, self._objects = overlay, objects
        self._tree = overlay.tree if overlay else None
        self.folder = (
            self._tree.root if self._tree else objects[0][0].fs.Top.abspath if objects else os.getcwd()
        )
        self.real_folder = self.folder
        self._uniform: dict[Recipe, list[str]] = {}
        self._hints: dict[Node, list[str]] = {}

    def listed(self) -> list[tuple[Node, Recipe, list[str]]]:
        return [(target, recipe, self._arguments(target, recipe)) for target, recipe in self._objects]

    def source(self, target: Node) -> str:
        return target.sources[0].rfile().abspath

    def as_run(self, target: Node, recipe: Recipe, argv: list[str]) -> list[str]:
        """A listed command as it really runs, in `real_folder`."""
        return [word for word in argv if not isinstance(word, _Hint)]

    def prepare_tree(self, listed: Sequence[tuple[Node, Recipe, list[str]]]) -> None:
        if self._tree:
            self._tree.prepare(
                ["", *{word: None for _, _, argv in listed for word in argv if ".." in word}], []
            )

    def _arguments(self, target: Node, recipe: Recipe) -> list[str]:
        if self._overlay is None:
            return recipe.arguments(target)
        if not recipe.is_uniform:
            return self._spelled(recipe.arguments(target), [target])
        if recipe not in self._uniform:
            self._uniform[recipe] = self._spelled(recipe.argv, [])
        source = target.sources[0].rfile()
        names = {TARGET: [target.path], SOURCE: [source.path]}
        if self._tree:
            is_plain = (
                self._tree.has_links
                and target.is_under(self._overlay.root)
                and not os.path.isabs(source.path)
            )
            if not is_plain or source.is_under(self._overlay.root):
                names[TARGET][0], names[SOURCE][0] = self._spelled(["", target.path, source.path], [target])[
                    1:
                ]
            names[SOURCE][:0] = self._hint(source.dir)
        return [text for word in self._uniform[recipe] for text in names.get(word, [word])]

    def _hint(self, folder: Node) -> list[str]:
        """clangd opens the real source, and would miss the generated headers that the tree has beside it."""
        assert self._overlay is not None
        if folder not in self._hints:
            contents = self._overlay.contents
            path = contents.in_place(folder.abspath)
            has_any = is_below(path, contents.top) and contents.fills(contents.top)
            self._hints[folder] = (
                [_Hint("-idirafter" + os.path.relpath(path, contents.top))] if has_any else []
            )
        return self._hints[folder]

    def _spelled(self, argv: list[str], outputs: list[Node]) -> list[str]:
        assert self._overlay is not None
        spell = Spelling(self._overlay.contents, self._tree, outputs, is_made=True)
        return [argv[0], *(text for word in argv[1:] for text in spell(word))]


class _CommandsInCopy(_Commands):
    """As they would be run in the project, so that an editor opens the real sources and headers."""

    def __init__(self, copy: Copy, objects: Sequence[tuple[Node, Recipe]]) -> None:
        super().__init__(None, objects)
        self._copy, self.folder = copy, copy.root
        self._spell = cache(self._spelled_in_project)

    def as_run(self, target: Node, recipe: Recipe, argv: list[str]) -> list[str]:
        return recipe.arguments(target)

    def source(self, target: Node) -> str:
        source = target.sources[0].rfile()
        path = source.abspath if source.is_derived() else source.srcnode().abspath
        return self._copy.original(path) if self._copy.is_copied(path) else source.abspath

    def _arguments(self, target: Node, recipe: Recipe) -> list[str]:
        argv, source = recipe.arguments(target), target.sources[0].rfile()
        # Generated headers that lie beside the source are in the copy alone.
        names = {
            target.path: [target.abspath],
            source.path: [f"-iquote{source.dir.abspath}", self.source(target)],
        }
        if not compiler_command.is_compiler(argv[0]):
            del names[source.path][0]
        spelled = argv[:1]
        for previous, word in pairwise(argv):
            spelled += names.get(word) or self._spell(previous, word)
        return spelled

    def _spelled_in_project(self, previous: str, word: str) -> list[str]:
        operand = compiler_command.operand(word, previous)
        if operand is None:
            return [word]
        path = os.path.normpath(os.path.join(self._copy.top, operand.text))
        real = self._copy.original(path)
        if real == path:
            return [word]
        if operand.role is Role.INCLUDE_FOLDER:
            first, second = (path, real) if self._copy.has_own_versions_in(path) else (real, path)
            return [operand.word_with(first), (operand.prefix or previous) + second]
        if operand.prefix or not (os.path.isfile(path) or self._copy.is_output(path)):
            return [word]
        return [real if self._copy.is_copied(path) else path]


@cache
def _plain_environment() -> SCons.Environment.Base:
    return SCons.Environment.Base(tools=[])


def _write(path: Path, build: Build, commands: _Commands, *, is_asked_for: bool) -> None:
    listed = commands.listed()
    environments = {recipe: _environment(recipe) for recipe in dict.fromkeys(r for _, r, _ in listed)}
    facts = commands.folder, commands.real_folder, [argv for _, _, argv in listed], [*environments.values()]
    digest = hashlib.sha256(ascii(facts).encode()).hexdigest()
    stamp = path.with_name(commands_record.NAME)
    has_folder = build.overlay or build.setup.run.copy
    is_current = has_folder and path.exists() and commands_record.has_stamp(stamp, digest)
    if is_asked_for or not is_current or not os.path.isdir(commands.folder):
        commands.prepare_tree(listed)
    if is_current:
        return
    entries = [
        {
            "directory": commands.folder,
            "file": commands.source(target),
            "output": target.abspath,
            "arguments": _for_clangd(recipe, argv),
        }
        for target, recipe, argv in listed
    ]
    text = "[\n" + ",\n".join(map(json.dumps, entries)) + "\n]\n"
    numbers = {recipe: number for number, recipe in enumerate(environments)}
    real = [commands.as_run(*each) for each in listed]
    record = commands_record.Record(
        path.parent.name if build.is_helper else build.variant.name,
        commands.real_folder,
        [*environments.values()],
        [
            (numbers[recipe], None if argv == entry["arguments"] else argv)
            for (_, recipe, _), entry, argv in zip(listed, entries, real, strict=True)
        ],
    )
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        # An editor may read it at any moment, and another build may write it.
        draft = path.with_name(f".{NAME}.{os.getpid()}")
        draft.write_text(text, encoding="utf-8")
        draft.replace(path)
        # A plain build for the host leaves nothing more in the source tree.
        if has_folder or build.variant != build.setup.host or any(argv for _, argv in record.entries):
            commands_record.write(stamp, digest, record, text)
    except OSError as error:
        raise CondbuildError(f"cannot be written: {error.strerror}", path=str(path)) from None


def _environment(recipe: Recipe) -> dict[str, str]:
    toolchain = bound(recipe.env).found_toolchain
    return commands_record.steering(environment_of(recipe.env), toolchain.env if toolchain else ())


def _for_clangd(recipe: Recipe, argv: list[str]) -> list[str]:
    toolchain = bound(recipe.env).found_toolchain
    return toolchain.for_clangd(argv) if toolchain else argv
