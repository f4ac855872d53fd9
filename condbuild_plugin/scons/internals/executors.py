"""SCons gives each builder call an executor, which scans its sources and runs its actions."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from typing import cast

import SCons.Action
import SCons.Executor
import SCons.Subst
import SCons.Tool

from .notes import notes_on
from .protocols import CommandWord, Env, Node
from .raw import (
    RawNode,
)


class Executor(SCons.Executor.Executor):  # type: ignore[misc]
    """A base for executors that take the place of SCons's own.

    They keep their data in the target's notes.

    A subclass may override `scan`, `scan_sources`, `get_contents`, `programs`, `__str__` and
    `__call__`.
    """

    __slots__ = ()

    @classmethod
    def take_over(cls, target: Node) -> Executor:
        executor = cast(Executor, cast(RawNode, target).get_executor())
        executor.__class__ = cls
        return executor

    @property
    def target(self) -> Node:
        target: Node = self.batches[0].targets[0]
        return target

    @property
    def targets(self) -> list[Node]:
        return list(self.get_all_targets())

    @property
    def sources(self) -> list[Node]:
        sources: list[Node] = self.batches[0].sources
        return sources

    def include_path(self) -> tuple[Node, ...]:
        """The folders that the C scanner searches."""
        return tuple(self.get_build_scanner_path(SCons.Tool.CScanner))

    def scan(self, scanner: object, files: Sequence[Node]) -> None:
        """A link's objects have no scanner, which SCons would find out for each of them anew."""
        if scanner is None and len(files) > 1:
            has_scanner = cache(self.get_build_env().get_scanner)
            files = [node for node in files if has_scanner(cast(RawNode, node).disambiguate().scanner_key())]
        super().scan(scanner, files)

    def get_implicit_deps(self) -> list[Node]:
        """The inputs that no scanner finds. SCons asks again after it has built one of them."""
        added = notes_on(self.target).more_inputs
        return [*self.programs(), *added()] if added else self.programs()

    def programs(self) -> list[Node]:
        """The programs that the actions start. To name a linker, a few of its objects are enough."""
        env, samples = self.get_build_env(), notes_on(self.target).samples
        if not samples or "IMPLICIT_COMMAND_DEPENDENCIES" in env or len(self.get_action_list()) > 1:
            return list(super().get_implicit_deps())
        return list(self.get_action_list()[0].get_implicit_deps(self.targets, samples, env))

    def add_scanned(self, nodes: Sequence[Node]) -> None:
        cast(RawNode, self.target).add_to_implicit(nodes)

    def is_added(self, action: object) -> bool:
        """Whether an action is one of those that `AddPreAction` or `AddPostAction` gave."""
        added = (*self.pre_actions, *self.post_actions)
        return any(action is each for outer in added for each in getattr(outer, "list", [outer]))

    def has_one_action(self) -> bool:
        actions = self.get_action_list()
        return len(actions) == 1 and not isinstance(actions[0], SCons.Action.ListAction)

    def remembered_contents(self, compute: Callable[[], bytes]) -> bytes:
        """Keep the signature where SCons does, so that SCons forgets it when it would forget its own."""
        if "get_contents" not in self._memo:
            self._memo["get_contents"] = compute()
        contents: bytes = self._memo["get_contents"]
        return contents

    @contextmanager
    def replaced(self, sources: Sequence[Node], variables: Mapping[str, object]) -> Iterator[None]:
        """Give the actions other sources and variables, and leave the signature as it is."""
        env: Env = self.get_build_env()
        before, self.batches[0].sources = self.batches[0].sources, list(sources)
        self._memo["get_build_env"] = env.Override(variables)
        try:
            yield
        finally:
            self.batches[0].sources, self._memo["get_build_env"] = before, env


def add_inputs(target: Node, inputs: Callable[[], list[Node]]) -> None:
    """Whenever SCons scans a target, it finds these too."""
    executor = cast(RawNode, target).get_executor()
    if type(executor) is SCons.Executor.Executor:
        Executor.take_over(target)
    notes_on(target).more_inputs = inputs


def depends_on_programs(env: Env) -> bool:
    """Whether the script has left it so, that a target depends on the program that makes it."""
    setting = env.subst(str(env.get("IMPLICIT_COMMAND_DEPENDENCIES", True)))
    return setting.lower() not in ("", "0", "none", "false", "no", "off")


def command_word(text: str, *, is_literal: bool = False) -> CommandWord:
    """A word for a command line. SCons quotes it for the shell if it is literal, or has a space."""
    word: CommandWord = SCons.Subst.CmdStringHolder(text, literal=is_literal)
    return word


def shell_line(words: Sequence[CommandWord], env: Env) -> str:
    """A command line as SCons hands it to the shell."""
    return " ".join(SCons.Subst.escape_list(words, env["ESCAPE"]))
