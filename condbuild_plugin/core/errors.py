"""The one error type, and the same shape for things that are only worth a warning."""

from __future__ import annotations

from collections.abc import Set
from typing import NamedTuple

from .spelling import is_mistyped

_EXCERPT_WIDTH = 100


class CondbuildError(Exception):
    """A mistake in the user's input: its cause, where it is, and the way out."""

    def __init__(
        self,
        message: str,
        *,
        hint: str | None = None,
        path: str | None = None,
        line: int | None = None,
        text: str | None = None,
        column: int = 0,
    ) -> None:
        super().__init__(message)
        self.message = message
        self.hint = hint
        self.path = path
        self.line = line
        self.text = text
        self.column = column

    def at(self, path: str | None, line: int | None = None) -> CondbuildError:
        """Fill in the location, unless the code that raised the error knew it already."""
        if self.path is None:
            self.path = path
            self.line = self.line or line
        return self

    def __str__(self) -> str:
        lines = [located(self.path, self.line, self.message)]
        if self.text is not None:
            lines += _caret(self.text, self.column)
        if self.hint:
            lines.append("  hint: " + self.hint.replace("\n", "\n    "))
        return "\n".join(lines)


class Note(NamedTuple):
    """Something in a file that is legal but probably not meant. `code` is the code that `check` gives it."""

    code: str
    message: str
    hint: str
    line: int | None = None
    #: If any are given, the note counts only where one of these tags is known, or nearly. The rest is prose.
    if_known: frozenset[str] = frozenset()

    def counts(self, known: Set[str]) -> bool:
        return not self.if_known or any(tag in known or is_mistyped(tag, known) for tag in self.if_known)


def located(path: str | None, line: int | None, message: str) -> str:
    """Prefix a message with its place, as compilers do."""
    if path is None:
        return message
    return f"{path}:{line}: {message}" if line else f"{path}: {message}"


def shown(text: str) -> str:
    """Quote users' text for a message, cut to a length that can be read."""
    return repr(text if len(text) <= _EXCERPT_WIDTH else text[:_EXCERPT_WIDTH] + "...")


def _caret(text: str, column: int) -> list[str]:
    start = max(0, column - _EXCERPT_WIDTH + 20)
    excerpt = "".join(c if c.isprintable() else " " for c in text[start : start + _EXCERPT_WIDTH])
    return ["    " + excerpt, "    " + " " * (column - start) + "^"]
