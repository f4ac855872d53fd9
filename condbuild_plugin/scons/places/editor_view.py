"""How a place spells its compile commands for `compile_commands.json`."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Protocol

from ..internals import Node


class CompileCommand(Hashable, Protocol):
    """The command of some objects."""

    #: Whether it is the same for all of them, but for the names of the object and the source.
    is_uniform: bool

    @property
    def argv(self) -> list[str]:
        """The words of a uniform command, with stand-ins for those two names."""

    def arguments(self, target: Node) -> list[str]: ...
    def filled(self, argv: Sequence[str], target: Sequence[str], source: Sequence[str]) -> list[str]: ...


class EditorView:
    """This one lists the commands as they are run."""

    def __init__(self, folder: str) -> None:
        #: Where the listed commands are to run, and where the real ones do.
        self.folder = self.real_folder = folder

    def arguments(self, target: Node, command: CompileCommand) -> list[str]:
        return command.arguments(target)

    def source(self, target: Node) -> str:
        """The file that an editor should open."""
        return target.sources[0].rfile().abspath

    def as_run(self, target: Node, command: CompileCommand) -> list[str]:
        """A command as it really runs, in `real_folder`."""
        return command.arguments(target)

    def prepare(self, commands: Iterable[Sequence[str]]) -> None:
        """Make sure that `real_folder` has what some real commands need."""
