"""Finds the files that a text names for a preprocessor, an assembler or a linker to read.

No condition is evaluated. What a target depends on comes from SCons's own scanner, and not from here.
"""

from __future__ import annotations

import re
from typing import NamedTuple

_INCLUDE = re.compile(r"""^[ \t]*#[ \t]*(?:include|import)[ \t]*(<|")([^>"\n]+)""", re.MULTILINE)
_POSSIBLE = re.compile(
    r"""^[ \t]*(?:#[ \t]*(?:include|import|define)|\.include)[^"<\n]*["<]([^">\0\s]+)[">]""", re.MULTILINE
)
_IN_LINKER_SCRIPT = re.compile(r"""/\*.*?\*/|\bINCLUDE\s+(?:"([^"\n]+)"|([^\s;"]+))""", re.DOTALL)


class Include(NamedTuple):
    name: str
    #: Whether it is in quotes, and so is first looked for beside the file that names it.
    is_quoted: bool


def in_source(text: str) -> list[Include]:
    """The `#include` and `#import` lines."""
    return [Include(name, bracket == '"') for bracket, name in _INCLUDE.findall(text)]


def possible_in_source(text: str) -> list[str]:
    """Their names, with those that a macro may give to one, and those of an assembler's `.include`."""
    return list(dict.fromkeys(_POSSIBLE.findall(text)))


def in_linker_script(text: str) -> list[str]:
    return [quoted or bare for quoted, bare in _IN_LINKER_SCRIPT.findall(text) if quoted or bare]
