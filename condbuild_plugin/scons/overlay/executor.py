"""Scans and builds a variant's targets in its overlay."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field
from functools import cache

import SCons.Action
import SCons.Subst
from SCons.Node.FS import Dir, File

from ...core import compiler_command
from ..internals import Env, Node, notes_on, targets
from ..internals.executors import Executor
from ..internals.tools import Lines
from ..messages import stops_build
from . import bypasses, own_commands, strays, tar
from .overlay import Overlay, scanning, set_to
from .shell import Line, in_folder, like, with_options
from .spelling import Spelling
from .staging import Staging

_TARGET = re.compile(r"\$\{?TARGETS?\b(?!\.file)")


@dataclass
class Step:
    """How one builder call of a variant is carried out."""

    overlay: Overlay
    #: Whether the builder is one of SCons's for objects, shared libraries and programs, or the one for
    #: resources.
    is_toolchains: bool
    #: For a command that packs or installs: the copies, and the sources and variables that lead to them.
    staging: Staging | None = None
    sources: Sequence[Node] = ()
    variables: dict[str, object] = field(default_factory=dict)
    is_tar: bool = False
    #: Where the files are that the step's own compile commands have written under fixed names.
    compiled: dict[str, str] = field(default_factory=dict)


def command_lines(substitute: Callable[[Env], Lines], action: object, env: Env, executor: object) -> Lines:
    return (
        executor.lines(action, env, substitute) if isinstance(executor, VariantExecutor) else substitute(env)
    )


class VariantExecutor(Executor):
    """SCons's executor, with the variant's files in the place of the project's."""

    __slots__ = ()

    @classmethod
    def carry_out(cls, target: Node, step: Step) -> None:
        notes_on(target).step = step
        cls.take_over(target)

    @property
    def step(self) -> Step:
        step = notes_on(self.target).step
        assert step is not None
        return step

    def scan(self, scanner: object, files: Sequence[Node]) -> None:
        with set_to(scanning, self.step.overlay):
            super().scan(scanner, files)

    def __call__(self, target: Node, **keywords: object) -> object:
        step = self.step
        if isinstance(target, Dir) and SCons.Action.execute_actions:
            # SCons takes a target for a folder if the project has one there, and then expects its parent too.
            os.makedirs(target.dir.abspath, exist_ok=True)
        if step.staging:
            with self._with_copies(step.staging):
                return super().__call__(target, **keywords)
        with self._with_strays_moved():
            return super().__call__(target, **keywords)

    def _with_strays_moved(self) -> AbstractContextManager[None]:
        if self.step.is_toolchains or not SCons.Action.execute_actions:
            return nullcontext()
        runs_python = targets.runs_own_python(self.target)
        if not (runs_python or targets.runs_commands(self.target)):
            return nullcontext()
        are_likely = runs_python or not self._names_target()
        overlay = self.step.overlay
        return strays.moved_to_variant(
            overlay.contents, self.targets, overlay.path_locks, are_likely=are_likely
        )

    def _names_target(self) -> bool:
        return bool(_TARGET.search(str(self)))

    @contextmanager
    def _with_copies(self, copies: Staging) -> Iterator[None]:
        if SCons.Action.execute_actions:
            self.step.overlay.scratch.make()
            copies.make()
        try:
            with self.replaced(self.step.sources, self.step.variables):
                yield
        finally:
            # Those of a command stay, so that it works when it is pasted into a shell.
            if not targets.runs_commands(self.target):
                copies.remove()

    def _spelling(self, words: Sequence[str]) -> Spelling:
        """Get the tree ready for a command, unless this is a dry run."""
        overlay, is_made = self.step.overlay, bool(SCons.Action.execute_actions)
        neighbours: frozenset[str] = frozenset()
        if overlay.tree and is_made:
            inputs = [node.rfile().abspath for node in self.target.children() if isinstance(node, File)]
            neighbours = overlay.tree.prepare(words, inputs)
        made = [*self.targets, *targets.side_effects(self.target)]
        return Spelling(overlay.contents, overlay.tree, made, is_made=is_made, neighbours=neighbours)

    @stops_build
    def lines(self, action: object, env: Env, substitute: Callable[[Env], Lines]) -> Lines:
        step = self.step
        if targets.chdir_of(self.target):
            return substitute(env)
        if step.is_toolchains and not self.is_added(action):
            if step.overlay.tree:
                bypasses.in_environment(step.overlay.contents, env["ENV"])
            lines, *flags = substitute(self._with_response_file(env))
            return [self.for_compiler(line) for line in lines], flags[0], flags[1]
        lines, *flags = substitute(env)
        lines = self._own_lines(lines)
        if not step.staging:
            others = [list(map(str, line)) for line in lines if not own_commands.starts_compiler(line)]
            is_whole = self.has_one_action() and len(others) == len(lines)
            # A command that knows its target only by the project's name is left to `strays`.
            made = self.targets if step.is_toolchains or self._names_target() else []
            bypasses.in_commands(step.overlay.contents, others, self.sources, made, is_whole=is_whole)
        return lines, flags[0], flags[1]

    def _own_lines(self, lines: list[Line]) -> list[Line]:
        """A command that is none of the toolchain's, as it is run."""
        step, overlay = self.step, self.step.overlay
        if step.is_tar and step.staging:
            return [
                tar.with_members(line, step.staging, self.sources, overlay.contents.top) for line in lines
            ]
        if step.compiled or (overlay.tree and any(map(own_commands.starts_compiler, lines))):
            compiles = own_commands.OwnCompiles(overlay, step.compiled, self.for_compiler)
            return list(map(compiles.spelled, lines))
        if self.has_one_action():
            return own_commands.with_own_targets(lines, overlay, self.sources, self.targets)
        return lines

    def for_compiler(self, line: Line) -> Line:
        """A compile or a link, as it is run: from the root of the tree, if the variant has one."""
        if not line:
            return line
        spell, tree = self._spelling([str(word) for word in line]), self.step.overlay.tree
        spelled = line[:1]
        for word in line[1:]:
            spelled += [like(word, text) for text in spell(str(word))]
        if tree is None:
            return spelled
        words = [str(word) for word in spelled]
        source = self.sources[0] if len(self.sources) == 1 and compiler_command.only_compiles(words) else None
        options = spell.debug_options(words, source)
        return in_folder(with_options(spelled, options), tree.root, self.step.overlay.contents.top)

    def _with_response_file(self, env: Env) -> Env:
        """SCons's TEMPFILE moves the words of a long command into a file before they can be seen here."""
        spelling, quote = (
            cache(lambda: self._spelling([])),
            env.get("TEMPFILEARGESCFUNC", SCons.Subst.quote_spaces),
        )
        return env.Override({"TEMPFILEARGESCFUNC": lambda word: " ".join(map(quote, spelling()(str(word))))})
