"""Path patterns with `*`, `?`, `[...]`, `**` and `{a,b}`."""

from __future__ import annotations

import re
from collections.abc import Callable
from fnmatch import translate
from functools import lru_cache
from itertools import pairwise

from .errors import CondbuildError, shown

_MAGIC = re.compile(r"[*?\[]")
_MOST_ALTERNATIVES = 1000


def has_magic(pattern: str) -> bool:
    return _MAGIC.search(pattern) is not None


@lru_cache(maxsize=1024)
def name_matcher(pattern: str) -> Callable[[str], object]:
    """A test of one file or folder name."""
    return re.compile(translate(pattern)).match


def escape(path: str) -> str:
    """The pattern that matches just this path."""
    return re.sub(r"[*?[]", r"[\g<0>]", path)


def matches(pattern: str, path: str) -> bool:
    """Whether a path with `/` matches. `**` stands for any number of folders, and `dir/` for `dir/**`."""
    return any(_matches(_parts(each), path) for each in alternatives(pattern))


@lru_cache(maxsize=1024)
def alternatives(pattern: str) -> tuple[str, ...]:
    """The patterns that one with `{a,b}` stands for. Braces may nest.

    `{c, cpp}` has `cpp` both with its space and without, since a file's name may have spaces.
    """
    found: list[str] = []
    pending = [pattern]
    while pending:
        text = pending.pop()
        if marks := _outer_braces(text):
            written = (text[start + 1 : end] for start, end in pairwise(marks))
            choices = dict.fromkeys(form for each in written for form in (each.strip() or each, each))
            pending += (text[: marks[0]] + each + text[marks[-1] + 1 :] for each in reversed(choices))
        else:
            found.append(text)
        if len(found) + len(pending) > _MOST_ALTERNATIVES:
            raise CondbuildError(f"the pattern {shown(pattern)} has over {_MOST_ALTERNATIVES} alternatives")
    return tuple(found)


def _outer_braces(pattern: str) -> list[int]:
    """Where the first `{a,b}` has its braces and its own commas. Braces with no comma are plain text."""
    unclosed: list[list[int]] = []
    closed = []
    for mark in re.finditer("[{,}]", pattern):
        if mark[0] == "{":
            unclosed.append([])
        if unclosed:
            unclosed[-1].append(mark.start())
            if mark[0] == "}":
                closed.append(unclosed.pop())
    return min((marks for marks in closed if len(marks) > 2), default=[])


def with_literal(pattern: str) -> tuple[str, ...]:
    """The alternatives, and the pattern itself: a file's name may have braces too."""
    return tuple(dict.fromkeys((*alternatives(pattern), pattern)))


def _matches(wanted: tuple[str, ...], path: str) -> bool:
    # Follows every way to match at once, so that many `**` cannot make it slow.
    reached = _past_stars({0}, wanted)
    for name in path.split("/"):
        live = [i for i in reached if i < len(wanted)]
        moved = {i if wanted[i] == "**" else i + 1 for i in live if name_matcher(wanted[i])(name)}
        if not moved:
            return False
        reached = _past_stars(moved, wanted)
    return len(wanted) in reached


@lru_cache(maxsize=1024)
def _parts(pattern: str) -> tuple[str, ...]:
    whole = pattern + "**" if pattern.endswith("/") else pattern
    return tuple(part for part in whole.lstrip("#").split("/") if part not in ("", "."))


def _past_stars(positions: set[int], wanted: tuple[str, ...]) -> set[int]:
    for position in list(positions):
        while position < len(wanted) and wanted[position] == "**":
            position += 1
            positions.add(position)
    return positions
