"""Leading comments in the default dialect: `// condbuild:`, `//go:build` and `// +build`."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache

from ...core import grammar, kinds
from ...core.condition import Condition
from ...core.decision import Requirement
from ...core.dialect import NO_HEADER, Head, Header, decode
from ...core.errors import Note
from ..go import constraint as go_constraint
from .near_misses import near_misses

# In these, a line that starts with '#', ';' or '--' is code or prose. Kinds that we do not know may
# comment in any way.
_SLASHES_ONLY = (
    kinds.C
    | kinds.C_HEADERS
    | kinds.RESOURCES
    | {".cs", ".css", ".cu", ".d", ".glsl", ".go", ".hlsl", ".html", ".java", ".js", ".json", ".kt"}
    | {".md", ".rs", ".rst", ".sv", ".swift", ".ts", ".v", ".xml", ".zig"}
)
_DIRECTIVE = r"[ \t]*(?:include|define|undef|if|ifdef|ifndef|pragma|error)\b"
_MENTION = re.compile(r"condbuild:|go:build|\+build")
_IN_BLOCK = re.compile(r"^[ \t/*!]*(?:(condbuild:)|(?:go:build|\+build)(?!\S)).*", re.MULTILINE)
_BELOW_CODE = re.compile(r"^[ \t]*/[/*][ \t]*(?:condbuild:|(?:go:build|\+build)(?!\S)).*", re.MULTILINE)
_OURS = re.compile(r"[/#;!-]+[ \t]*condbuild:")
_SPACED_GO_BUILD = re.compile(r"//[ \t]+go:build(?!\S)")
_BLANK_LINE = re.compile(r"\n[^\S\n]*\n")


def read_header(name: str, head: Head) -> Header:
    comment, leading = _syntax(_line_markers(kinds.extension(name)))
    while True:
        # No-break spaces come along with text that is pasted from a web page.
        text = decode(head.data).replace("\xa0", " ")
        match = leading.match(text)
        assert match is not None
        code = match.end()
        # The first few characters of a cut-off comment can look like code.
        if (len(text) - code > 16 and not text.startswith("/*", code)) or (head.data and not text):
            break
        if not head.more():
            break
    misspelled = tuple(near_misses(text, code))
    if not _MENTION.search(text):
        return Header(notes=misspelled) if misspelled else NO_HEADER
    reader = _Reader(text)
    for found in comment.finditer(text, 0, code):
        reader.comment(found)
    reader.notes += misspelled
    return reader.finish(code)


def _line_markers(extension: str) -> str:
    if extension in _SLASHES_ONLY:
        return r"//|\A#!"
    if extension in kinds.ASSEMBLY:
        return rf"//|;|#(?!{_DIRECTIVE})"
    return "//|#|;|--"


@cache
def _syntax(markers: str) -> tuple[re.Pattern[str], re.Pattern[str]]:
    """Patterns for one comment, and for all that comes before the first code."""
    comment = rf"(?>/\*(?s:.*?)\*/|(?:{markers})[^\n]*)"
    return re.compile(comment), re.compile(rf"(?:\s++|{comment})*")


class _Reader:
    """Collects the constraints of one file's comments, which it is given in order."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.ours: list[Requirement] = []
        self.go_build: Requirement | None = None
        self.plus_build: list[tuple[int, str]] = []
        #: `+build` lines that count only once a blank line follows.
        self.waiting: list[tuple[int, str]] = []
        self.notes: list[Note] = []
        self.end = self.counted = 0
        self.line = 1

    def comment(self, match: re.Match[str]) -> None:
        comment = match[0]
        self._gap(match.start(), ends_run=comment.startswith("/*"))
        self.end = match.end()
        line = self._line_at(match.start())
        if comment.startswith("/*"):
            for found in _IN_BLOCK.finditer(comment[:-2].rstrip("*")):
                self._in_block(found, self._line_at(match.start() + found.start()))
        elif ours := _OURS.match(comment):
            self._add_ours(comment, ours.end(), line)
        elif go_constraint.is_go_build(comment):
            if self.go_build:
                raise go_constraint.second_go_build(comment, line, self.go_build.line)
            self.go_build = _requirement(go_constraint.parse_go_build, comment, line)
        elif go_constraint.is_plus_build(comment):
            self.waiting.append((line, comment))
        elif _SPACED_GO_BUILD.match(comment):
            self._misplaced(line, comment, "it has a space after //", "write //go:build")

    def finish(self, code: int) -> Header:
        self._gap(code, ends_run=True)
        for found in _BELOW_CODE.finditer(self.text, code):
            line = self._line_at(found.start())
            self._misplaced(line, found[0], "it comes after code", "move it above the first line of code")
        if self.go_build:
            go = [self.go_build]
        else:
            go = [_requirement(go_constraint.parse_plus_build, text, line) for line, text in self.plus_build]
        return Header((*self.ours, *go), tuple(self.notes))

    def _in_block(self, found: re.Match[str], line: int) -> None:
        if found[1]:
            self._add_ours(found[0], found.end(1) - found.start(), line)
        else:
            self._misplaced(line, found[0], "it is in a /* */ comment", "write it as a // comment")

    def _add_ours(self, text: str, start: int, line: int) -> None:
        self.ours.append(_requirement(lambda whole: grammar.parse(whole, start), text, line))

    def _gap(self, start: int, *, ends_run: bool) -> None:
        if _BLANK_LINE.search(self.text, self.end, start):
            self.plus_build += self.waiting
            self.waiting = []
        elif ends_run:
            for line, text in self.waiting:
                self._misplaced(line, text, "no blank line follows it", "put a blank line after it")
            self.waiting = []

    def _misplaced(self, line: int, text: str, why: str, hint: str) -> None:
        self.notes.append(go_constraint.misplaced(text, line, why, hint))

    def _line_at(self, offset: int) -> int:
        self.line += self.text.count("\n", self.counted, offset)
        self.counted = offset
        return self.line


def _requirement(parse: Callable[[str], Condition], text: str, line: int) -> Requirement:
    return go_constraint.requirement(parse, text.rstrip(), line)
