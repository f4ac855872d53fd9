"""The start of a file as Go reads it: the leading comments, the package clause and the imports."""

from __future__ import annotations

import re
from functools import cache

from ...core.condition import Tag
from ...core.decision import Requirement, never
from ...core.dialect import NO_HEADER, Head, Header
from .comments import BLOCK, read_comments

# Atomic groups stand where possessive repeats of a group would do: before 3.11.5 those end at the wrong
# place when their last round fails half way.
_LEADING = rb"(?:\xef\xbb\xbf)?(?>(?:[ \t\r\n\f]++|//[^\n]*+|%s)*)" % BLOCK
_GAP = rb"(?>(?:[ \t\r\n\f;]++|//[^\n]*+|%s)*)" % BLOCK
_PATH = rb'"[^"\n]*+"|`[^`]*+`'
_LETTER = rb"[\w\x80-\xff]"
_PARTS = {b"leading": _LEADING, b"gap": _GAP, b"path": _PATH, b"letter": _LETTER, b"block": BLOCK}
# Imports are skipped, not checked: one that is ill-formed is the compiler's business.
_GO_FILE = re.compile(
    rb"""(%(leading)s)
    (?:package(?!%(letter)s) %(gap)s (%(letter)s++) %(gap)s
       (?:import(?!%(letter)s) %(gap)s
          (?: \( (?>(?:[^"`/)]++|%(path)s|//[^\n]*+|%(block)s)*) \)
            | (?:\.|%(letter)s*+) %(gap)s (?:%(path)s) )
          %(gap)s)*
    )?"""
    % _PARTS,
    re.VERBOSE,
)
_OTHER_FILE = rb"(%s)" % _LEADING
_UNFINISHED = (b"/*", b"package", b"import")
_COMMENT_OR_PATH = rb"//[^\n]*+|%s|%s" % (BLOCK, _PATH)
_C = {b'"C"', b"`C`", rb'"\x43"', rb'"\103"', rb'"\u0043"', rb'"\U00000043"'}
_DOCUMENTATION = never("Go ignores the package 'documentation'")

_compiled = cache(re.compile)


def read_header(name: str, head: Head) -> Header:
    if name.endswith(".go"):
        return _go_file(name, head)
    return NO_HEADER if name.endswith(".syso") else _other_file(head)


def _go_file(name: str, head: Head) -> Header:
    match = _read(_GO_FILE, head)
    data, code, end = head.data, match.end(1), match.end()
    header = read_comments(data, code, data[:code])
    if match[2] == b"documentation":
        return Header((_DOCUMENTATION, *header.requirements), header.notes)
    # Go lists a test that imports "C" with or without cgo, and refuses to build it.
    if (line := _imports_c(data, code, end)) and not name.endswith("_test.go"):
        cgo = Requirement(Tag("cgo"), 'the tag cgo, which import "C" asks for,', line)
        return Header((*header.requirements, cgo), header.notes)
    return header


def _other_file(head: Head) -> Header:
    code = _read(_compiled(_OTHER_FILE), head).end()
    data = head.data
    # Go gives up on these, and then builds the file everywhere.
    if b"\0" in data[: code + 1] or data.startswith(b"/", code):
        return NO_HEADER
    # Go cuts such a file off at its first code, so the indent before that passes for a blank line.
    leading = data[:code]
    indented = not leading.endswith(b"\n") and not data.startswith(b";", code)
    return read_comments(data, code, leading + b"\n" if indented else leading)


def _read(pattern: re.Pattern[bytes], head: Head) -> re.Match[bytes]:
    """Match the start of a file, reading on while more text could make the match longer."""
    while True:
        data = head.data
        match = pattern.match(data)
        assert match is not None
        end = match.end()
        unfinished = _UNFINISHED if pattern is _GO_FILE else b"/*"
        if (len(data) - end >= len(b"package") and not data.startswith(unfinished, end)) or not head.more():
            return match


def _imports_c(data: bytes, start: int, end: int) -> int | None:
    """The line of the import of "C", if there is one."""
    imports = data[start:end]
    if b'"C"' in imports or b"`C`" in imports or b'"\\' in imports:
        for token in _compiled(_COMMENT_OR_PATH).finditer(data, start, end):
            if token[0] in _C:
                return data.count(b"\n", 0, token.start()) + 1
    return None
