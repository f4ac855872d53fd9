"""What a script means by the arguments of `env.Glob`, and what to say when it finds nothing."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass

from ..core import patterns
from ..core.errors import CondbuildError, Note, located, shown


@dataclass(frozen=True)
class EmptyGlob:
    patterns: tuple[str, ...]
    script: str | None
    line: int | None
    #: How many files it matched, all of which the variant leaves out.
    left_out: int


def further_patterns(options: Sequence[object], exclude: object) -> list[object]:
    """The patterns that stand where `ondisk`, `source` and `strings` do, as in `Glob("*.c", "*.cpp")`."""
    found: list[object] = [each for each in options if each and isinstance(each, str | os.PathLike)]
    # A list may as well be meant as `exclude`, and so may a fifth pattern.
    if any(each and isinstance(each, list | tuple) for each in options) or (
        exclude and len(found) == len(options)
    ):
        raise CondbuildError(
            "env.Glob cannot tell which of its arguments are patterns",
            hint='write env.Glob(["*.c", "*.cpp"], exclude=["old.c"])',
        )
    return found


def excludes_folders(exclude: str, wanted: Sequence[str]) -> bool:
    """Whether a folder that `exclude` matches is left out whole. `src/*` stands only for what is in src."""
    name = exclude.rpartition("/")[2]
    return not patterns.has_magic(name) and any("**" in pattern.split("/") for pattern in wanted)


def no_sources(target: str, empty: Sequence[EmptyGlob], *, is_library: bool) -> Note | None:
    """The note on a program or a library that is given no source, if a glob is the likely cause."""
    # A library may well have files for other platforms only.
    causes = [glob for glob in dict.fromkeys(empty) if not (is_library and glob.left_out)]
    if not causes:
        return None
    message = f"{target} has no source" + "".join(f"\n  {_described(glob)}" for glob in causes)
    if all(glob.left_out for glob in causes):
        return Note("no-sources", message, "scons --condbuild-explain says why")
    hint = "a pattern starts in its script's folder; `src/**/*.{c,cpp}` finds C and C++ at any depth of src"
    return Note("no-sources", message, hint)


def _described(glob: EmptyGlob) -> str:
    found = "only files that the variant leaves out" if glob.left_out else "nothing"
    return located(glob.script, glob.line, f"the glob {', '.join(map(shown, glob.patterns))} matched {found}")
