"""How SCons prints a command, and where it hands one to the system."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import SCons.Action

from .patches import Function, Patch
from .protocols import CommandWord

#: Takes the words that start a shell, and its environment. Gives the exit status.
Start = Callable[[Sequence[str], Mapping[str, str]], int]


def quote_printed_words(quoted: Callable[[CommandWord], str | None]) -> None:
    """`quoted(word)` is printed for a word of a command. With None, SCons quotes it if it has a space."""

    def text(original: Callable[[Sequence[CommandWord]], str], line: Sequence[CommandWord]) -> str:
        return " ".join(quoted(word) or original([word]) for word in line)

    Patch.COMMAND_TEXT.wrap(text)


def filter_printed_commands(is_printed: Callable[[], bool]) -> None:
    """It is not asked where a script has set `PRINT_CMD_LINE_FUNC`."""

    def print_line(original: Function, *arguments: object) -> None:
        if is_printed():
            original(*arguments)

    Patch.PRINT_COMMAND.wrap(print_line)


def print_as_command(text: str) -> None:
    """For work that stands in for a command."""
    if SCons.Action.print_actions:
        SCons.Action.Action(":").print_cmd_line(text, None, None, None)


def around_shells(wrapper: Callable[[Start, Sequence[str], Mapping[str, str]], int]) -> None:
    """`wrapper(start, argv, environ)` sees each shell that SCons's own `SPAWN` starts."""
    Patch.SHELL.wrap(wrapper)
