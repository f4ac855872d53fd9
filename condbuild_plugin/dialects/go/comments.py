"""Go's rules on where a build constraint counts, and notes on those that stand anywhere else."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache, lru_cache

from ...core.condition import atoms
from ...core.decision import Requirement
from ...core.dialect import NO_HEADER, Header
from ...core.errors import Note
from . import constraint

BLOCK = rb"(?>/\*[^*]*+\*++(?:[^/*][^*]*+\*++)*/)"

_COMMENT = re.compile(rb"//[^\n]*+|%s" % BLOCK)
_INDENT = b" \t\r\f"
# The rest are compiled when first needed: most runs never need them.
_PARAGRAPHS = rb"(?:\xef\xbb\xbf)?(?:(?>(?:[ \t\r\f]*+//[^\n]*+\n)*)[ \t\r\f]*+\n)*"
# Each may run to the end of the text, which can be cut anywhere. R"( )" is for a package's C++ files.
_COMMENT_OR_STRING = (
    rb"""(?s)//[^\n]*+|/\*.*?(?:\*/|\Z)|`[^`]*+`?|"(?:[^"\\\n]++|\\.)*"?|'(?:[^'\\\n]++|\\.)*'?"""
    rb'|R"(\w{0,16})\(.*?(?:\)\1"|\Z)'
)
# An indented `//` line in a block comment is an example in documentation.
_IN_BLOCK = rb"(?m)^(?:/[/*]|[ \t]*+)[ \t*]*+(?:go:build|\+build)(?!\S).*"
_SPACED_GO_BUILD = r"//[ \t]+go:build(?!\S)"
_MOST_PLUS_TERMS = 101

_compiled = cache(re.compile)
_requirement = lru_cache(maxsize=4096)(constraint.requirement)


def read_comments(data: bytes, code: int, leading: bytes) -> Header:
    """The constraints of a file whose code starts at `code`. `leading` is what Go sees before that."""
    below = data.find(b"build", code) >= 0 and (b"go:build" in data[code:] or b"+build" in data[code:])
    if not below and b"build" not in leading:
        return NO_HEADER
    # Nearly every file with a constraint has one //go:build line among `//` comments, and no more.
    before, found, after = (b"\n" + leading).partition(b"\n//go:build ")
    if found and not below and b"/*" not in before and b"build" not in before + after:
        text = "//go:build " + after.partition(b"\n")[0].decode("utf-8", "replace")
        return Header((_requirement(constraint.parse_go_build, text, before.count(b"\n") + 1),))
    reader = _CommentReader(data)
    reader.above_code(leading)
    if below:
        reader.below_code(code)
    requirements = (reader.go_build,) if reader.go_build else tuple(reader.plus_requirements())
    return Header(requirements, tuple(reader.notes)) if requirements or reader.notes else NO_HEADER


class _CommentReader:
    """Goes through one file's comments, in order."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self.go_build: Requirement | None = None
        self.plus_build: list[tuple[str, int]] = []
        self.notes: list[Note] = []
        self.line, self.counted = 1, 0

    def above_code(self, leading: bytes) -> None:
        plus_end = first_block = 0
        if b"+build" in leading:
            plus_end = _last_blank_line(leading)
            blocks = (found.start() for found in _COMMENT.finditer(leading) if found[0].startswith(b"/*"))
            first_block = next(blocks, len(leading))
        for text, start in self._mentions(_COMMENT.finditer(leading)):
            line = self._line_at(start)
            if constraint.is_go_build(text):
                self._go_build(text, start, line)
            elif not constraint.is_plus_build(text):
                if _compiled(_SPACED_GO_BUILD).match(text):
                    self._misplaced(line, text, "it has a space after //", "write //go:build")
            elif start < plus_end:
                self.plus_build.append((text, line))
            elif start > first_block:
                self._misplaced(line, text, "it comes after a /* */ comment", "move it to the top")
            else:
                self._misplaced(line, text, "no blank line follows it", "put a blank line after it")

    def below_code(self, code: int) -> None:
        for text, start in self._mentions(_compiled(_COMMENT_OR_STRING).finditer(self.data, code)):
            if constraint.is_go_build(text) or constraint.is_plus_build(text):
                line = self._line_at(start)
                self._misplaced(line, text, "it comes after code", "move it above the first line of code")

    def plus_requirements(self) -> Iterator[Requirement]:
        for text, line in self.plus_build:
            requirement = _requirement(constraint.parse_plus_build, text, line)
            if len(list(atoms(requirement.condition))) <= _MOST_PLUS_TERMS:
                yield requirement
            else:
                self._misplaced(line, text, f"it has over {_MOST_PLUS_TERMS} terms", "write //go:build")

    def _mentions(self, tokens: Iterator[re.Match[bytes]]) -> Iterator[tuple[str, int]]:
        """The `//` comments that may be constraints, with their offsets. Those in `/* */` are noted."""
        for token in tokens:
            comment = token[0]
            if b"build" not in comment:
                continue
            if comment.startswith(b"//"):
                yield comment.decode("utf-8", "replace"), token.start()
            elif comment.startswith(b"/*"):
                for found in _compiled(_IN_BLOCK).finditer(comment.removesuffix(b"*/")):
                    line = self._line_at(token.start() + found.start())
                    text = found[0].decode("utf-8", "replace")
                    self._misplaced(line, text, "it is in a /* */ comment", "write it as a // comment")

    def _go_build(self, text: str, start: int, line: int) -> None:
        before = self.data[self.data.rfind(b"\n", 0, start) + 1 : start]
        if before.removeprefix(b"\xef\xbb\xbf").strip(_INDENT):
            self._misplaced(line, text, "it does not start its line", "give it a line of its own")
        elif self.go_build:
            raise constraint.second_go_build(text.rstrip(), line, self.go_build.line)
        else:
            self.go_build = _requirement(constraint.parse_go_build, text, line)

    def _misplaced(self, line: int, text: str, why: str, hint: str) -> None:
        self.notes.append(constraint.misplaced(text, line, why, hint))

    def _line_at(self, offset: int) -> int:
        self.line += self.data.count(b"\n", self.counted, offset)
        self.counted = offset
        return self.line


def _last_blank_line(leading: bytes) -> int:
    """Where `+build` lines stop counting: the last blank line that only `//` comments come before."""
    match = _compiled(_PARAGRAPHS).match(leading)
    assert match is not None
    return match.end()
