"""The top-level tokens of an Inko module. A whole string, or a whole block in braces, is one token."""

from __future__ import annotations

import re

from ...core.dialect import UTF_16_MARKS, decode
from ...core.errors import CondbuildError

_TOKEN = re.compile(r"(?>(?:[ \t\r\n]+|#[^\n]*)*)(@?[A-Za-z0-9_][A-Za-z0-9_$]*\??|.|\Z)", re.DOTALL)
# For each opener, the next thing that matters inside it. Strings hold code in ${...}, and that holds strings.
_INSIDE = {
    "{": re.compile(r"""#[^\n]*|[{}'"]"""),
    "'": re.compile(r"\\.|\$\{|'", re.DOTALL),
    '"': re.compile(r'\\.|\$\{|"', re.DOTALL),
}
_CLOSERS = {"{": "}", "'": "'", '"': '"'}


class Lexer:
    """`token` is the current token, which starts at `start`. It is empty at the end of the file."""

    def __init__(self, data: bytes) -> None:
        self._text = _as_text(data)
        self.token = ""
        self.start = self._end = self._previous_end = 0
        self._line = (0, 1, "")
        self._line_end = -1
        self.advance()

    def advance(self) -> str:
        """Move on, and return the token that was current."""
        passed, self._previous_end = self.token, self._end
        match = _TOKEN.match(self._text, self._end)
        assert match, "it takes any character, and the end"
        self.start, self._end = match.span(1)
        if match[1] in _INSIDE:
            self._end = self._closed(self.start)
        elif match[1] == "\0":
            raise self.error("it is not text", "save it as UTF-8")
        self.token = self._text[self.start : self._end]
        return passed

    def accept(self, token: str) -> bool:
        """Move on if this is the current token."""
        return self.token == token and bool(self.advance())

    def starts_line(self) -> bool:
        return "\n" in self._text[self._previous_end : self.start]

    def place(self, offset: int) -> tuple[int, int, str]:
        """The line, column and line's text at an offset. Offsets must not go back."""
        if offset > self._line_end:
            start, number, _ = self._line
            number += self._text.count("\n", start, offset)
            start = self._text.rfind("\n", 0, offset) + 1
            end = self._text.find("\n", offset)
            self._line_end = len(self._text) if end < 0 else end
            self._line = start, number, self._text[start : self._line_end].rstrip("\r")
        start, number, text = self._line
        return number, offset - start, text

    def error(self, message: str, hint: str) -> CondbuildError:
        """An error at the current token or, at the end of the file, just after the last one."""
        line, column, text = self.place(self.start if self.start < len(self._text) else self._previous_end)
        return CondbuildError(message, hint=hint, line=line, text=text, column=column)

    def _closed(self, start: int) -> int:
        """The offset after the string or block that opens at `start`."""
        text, opened, offset = self._text, [start], start + 1
        while opened:
            opener = text[opened[-1]]
            match = _INSIDE[opener].search(text, offset)
            if not match:
                self.start = opened[-1]
                what = "'{'" if opener == "{" else "string"
                raise self.error(
                    f"this {what} is never closed, so the imports after it cannot be read",
                    f"add the missing {_CLOSERS[opener]}",
                )
            offset = match.end()
            if match[0] == _CLOSERS[opener]:
                opened.pop()
            elif match[0][0] not in "#\\":
                opened.append(offset - 1)
        return offset


def _as_text(data: bytes) -> str:
    # `decode` would turn a lone CR into a line end, and in Inko that ends no comment.
    if data.startswith(UTF_16_MARKS):
        return decode(data)
    return data.decode("utf-8-sig", "replace")
