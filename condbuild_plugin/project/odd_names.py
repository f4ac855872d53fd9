"""Names that look as if they chose a platform, and do not choose that one."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache

from ..core import platforms
from ..core.condition import atoms
from ..core.decision import Requirement
from ..core.dialect import Dialect
from ..core.errors import Note
from ..core.spelling import is_mistyped, near_miss
from .selector import Selector
from .sources import Source, stem

# Each is one slip from a suffix, or is one in other projects, and yet ends many an ordinary name.
_ORDINARY = {
    "window": "windows",
    "win": "windows",
    "win64": "windows",
    "mac": "darwin",
    "x86": "386",
    "macros": "macos",
    "defaults": "default",
    "posit": "posix",
    "spark": "sparc",
    "parc": "sparc",
    "haikus": "haiku",
    "js": "",
    "none": "",
}


class OddNames:
    def __init__(
        self,
        selector: Selector,
        beside: Callable[[Source], Iterable[Source]],
        in_header: Callable[[Source], Iterable[Requirement]],
    ) -> None:
        """`beside` gives the files of a file's folder, and `in_header` what its first lines ask for."""
        self._selector, self._beside, self._in_header = selector, beside, in_header
        table = selector.project.platforms
        self._arches = {*table.arches, *platforms.ARCH_ALIASES}
        self._words = {*table.ports, *platforms.OS_ALIASES, *platforms.GROUPS, *self._arches}
        self._reads = cache(self._is_suffix)
        self._meant = cache(self._misspelled)

    def note(self, source: Source) -> Note | None:
        problem = self._problem(source) if "_" in stem(source).strip("_") else None
        if problem is None:
            return None
        message, hint = problem
        if source.dialect is self._selector.default:
            hint += " (list an ordinary name under `plain`)"
        return Note("suspicious-name", message, hint)

    def is_misspelled(self, source: Source) -> bool:
        """Whether a name ends in a slip for a suffix. That is more certain than what else `note` finds."""
        word = stem(source).rpartition("_")[2].lower()
        known = {*self._words, "default"}
        return word not in known and word not in _ORDINARY and is_mistyped(word, known)

    def _problem(self, source: Source) -> tuple[str, str] | None:
        """What is odd about the last word that the dialect took for part of the stem, and the way out."""
        if problem := self._unknown_value(source):
            return problem
        start, _, word = stem(source).rpartition("_")
        if start.endswith("_x86") and word == "64":
            start, word = start.removesuffix("_x86"), "x86_64"
        dialect, platform = source.dialect, source.naming.platform
        if word.lower() in _ORDINARY:
            meant = _ORDINARY[word.lower()] if self._has_platform_sibling(source, start) else None
        else:
            meant = word if word in self._words else self._meant(dialect, word)
        if not meant or self._is_constrained(source):
            return None
        if self._reads(dialect, word):
            return self._out_of_order(word, platform)
        effect = "limits the file to no platform"
        known = platforms.OS_ALIASES.get(meant) or platforms.ARCH_ALIASES.get(meant) or meant
        if suffix := next((each for each in (meant, known) if self._reads(dialect, each)), None):
            return f"_{word} is not a suffix, so it {effect}", f"did you mean _{suffix}?"
        has_siblings = self._has_platform_sibling(source, start)
        if advice := dialect.advice.missing_suffix(word, meant, has_siblings=has_siblings):
            language, hint = advice
            return f"{language} has no suffix _{word}, so it {effect}", hint
        return None

    def _unknown_value(self, source: Source) -> tuple[str, str] | None:
        """`led_board_h8.c` beside `led_board_f4.c`. Alone it may be as ordinary as `led_board_init.c`."""
        if source.dialect is not self._selector.default or source.by_rule:
            return None
        for axis, values in self._selector.context.axes.items():
            start, _, word = stem(source).rpartition(f"_{axis}_")
            if start and (near_miss(word, values) or self._has_platform_sibling(source, start)):
                message = f"the axis {axis!r} has no value {word!r}, so the file is built for every {axis}"
                return message, "choose from " + ", ".join(values)
        return None

    def _out_of_order(self, word: str, platform: str) -> tuple[str, str] | None:
        if platform in ("", "default") or word in (*platforms.GROUPS, platforms.IMPLIED_OS.get(platform)):
            return None
        message = f"only _{platform} is read as a suffix, so _{word} before it means nothing"
        if word in self._arches and platform not in self._arches:
            return message, f"put the OS first: _{platform}_{word}"
        return message, "for either of two platforms, drop both suffixes and write a constraint"

    def _is_suffix(self, dialect: Dialect, word: str) -> bool:
        name = f"x_{word}{dialect.advice.suffix_ending}"
        return bool(dialect.read_name(name, self._selector.context).platform)

    def _misspelled(self, dialect: Dialect, word: str) -> str | None:
        # near_miss passes over slips among digits, because numbered names differ so by design.
        swapped = (
            arch for arch in sorted(self._arches) if arch[:3] == word[:3] and sorted(arch) == sorted(word)
        )
        known = {each for each in (*self._words, "default") if self._reads(dialect, each)}
        return near_miss(word, known) or next(swapped, None)

    def _is_constrained(self, source: Source) -> bool:
        """Whether a header or a rule speaks of platforms, which shows that the name is not relied on."""
        return bool(source.by_rule) or any(
            atom.name in self._words
            for requirement in self._in_header(source)
            for atom in atoms(requirement.condition)
        )

    def _has_platform_sibling(self, source: Source, start: str) -> bool:
        siblings = self._beside(source)
        return any(sibling.naming.platform and stem(sibling) == start for sibling in siblings)
