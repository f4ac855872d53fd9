"""Path patterns with `*`, `?`, `[...]` and `**`."""

from __future__ import annotations

import re
from collections.abc import Callable
from fnmatch import translate
from functools import lru_cache

_MAGIC = re.compile(r"[*?\[]")


def has_magic(pattern: str) -> bool:
    return _MAGIC.search(pattern) is not None


@lru_cache(maxsize=1024)
def name_matcher(pattern: str) -> Callable[[str], object]:
    """A test of one file or folder name."""
    return re.compile(translate(pattern)).match


def matches(pattern: str, path: str) -> bool:
    """Whether a path with `/` matches. `**` stands for any number of folders, and `dir/` for `dir/**`."""
    wanted = _parts(pattern)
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
