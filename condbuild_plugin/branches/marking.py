"""Copies of files with a mark in each branch, and the marks in a preprocessor's output.

A mark is a `#define`, which `-dD` prints. Unlike code it changes nothing around it, not even among a macro's
arguments, and it shows in a branch that is empty.
"""

from __future__ import annotations

import re

from ..core.dialect import encoding_of
from .directives import Outline

_MARK = "#define __condbuild_branch_"
_FOUND = re.compile(_MARK.encode() + rb"(\d+)")
_LINE_END = re.compile(r"\r\n?")


def marked(data: bytes, outline: Outline, first: int) -> bytes:
    """The file with its branches numbered from `first`. Its lines keep their numbers."""
    encoding = encoding_of(data)
    errors = "surrogateescape" if encoding == "utf-8" else "replace"
    lines = _LINE_END.sub("\n", data.decode(encoding, errors)).split("\n")
    marks = {branch.last_line: f"\n{_MARK}{n}" for n, branch in enumerate(outline.branches, first)}
    for line in {*marks, *(conditional.last_line for conditional in outline.conditionals)}:
        if 0 < line <= len(lines):
            lines[line - 1] += f"{marks.get(line, '')}\n#line {line + 1}"
    return "\n".join(lines).encode(encoding, errors)


def marks_in(output: bytes) -> set[int]:
    return set(map(int, _FOUND.findall(output)))
