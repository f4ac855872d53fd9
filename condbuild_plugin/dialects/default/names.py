"""File names in the default dialect: `x_linux_amd64.c`, `x_board_h7.c`, `x_d_use_ssl.c`, `x_default.c`."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

from ...core import axes, kinds, platforms
from ...core.condition import Condition, Equals, FlagOn, Not, Tag, all_of, atoms
from ...core.decision import Requirement, never
from ...core.dialect import Context, Naming
from ...core.errors import Note

# These end too many ordinary names: cbc_mac.c, auth_none.c.
NOT_SUFFIXES = frozenset({"mac", "win", "x86", "js", "none"})

_MARKERS = ("d", "notd")
_HIDDEN = Naming((never("its name starts with a dot"),))
_UNDERSCORED = Naming(
    (never("its name starts with an underscore"),),
    notes=(
        Note(
            "never-built",
            "left out because its name starts with an underscore",
            "to build it, list it under `plain` in condbuild.toml; to keep it out quietly, give it a rule",
        ),
    ),
)


class _Suffix(NamedTuple):
    """The platform words at the end of some words: how many they are, and what they ask."""

    length: int = 0
    platform: str = ""
    requirement: Requirement | None = None
    is_default: bool = False


_NO_SUFFIX = _Suffix()


class NameReader:
    """Reads names with one project's platforms, suffixes and flags."""

    def __init__(self, context: Context) -> None:
        self._flags = context.flags
        arches = {*context.platforms.arches, *platforms.ARCH_ALIASES}
        systems = {*context.platforms.ports, *platforms.OS_ALIASES, *platforms.GROUPS}
        #: The suffixes that stand where an OS can, and those that stand where an architecture can.
        self.systems: dict[str, Condition] = {word: Tag(word) for word in systems - NOT_SUFFIXES}
        self.arches: dict[str, Condition] = {word: Tag(word) for word in arches - NOT_SUFFIXES}
        for word, condition in context.suffixes.items():
            names = {atom.name for atom in atoms(condition)}
            self.systems.pop(word, None)
            self.arches.pop(word, None)
            (self.arches if names and names <= arches else self.systems)[word] = condition
        self._longest = max(word.count("_") + 1 for word in (*self.systems, *self.arches))
        self._values = {
            axes.suffix(axis, value): Equals(axis, value)
            for axis, values in context.axes.items()
            for value in values
        }
        self._last_words = {word.rpartition("_")[2] for word in (*self.systems, *self.arches, "default")}
        self._last_words.update(self._values)

    def read(self, name: str) -> Naming:
        if name.startswith("."):
            return _HIDDEN
        extension = kinds.extension(name)
        if name.startswith("_") and extension in kinds.COMPILED:
            return _UNDERSCORED
        base, _, kind = name.partition(".")
        if extension in kinds.C or extension in kinds.ASSEMBLY:
            kind = "c"
        lead = len(base) - len(base.lstrip("_"))
        words = self._words(base[lead:])
        if base.endswith("_test") and words[-1] == "test":
            words, kind = words[:-1], "test." + kind
            lead -= not words

        start = self._next_marker(words, 1)
        suffixes = [self._suffix(words[1:start])]
        stem = base[:lead] + "_".join(words[: start - suffixes[0].length])
        requirements = []
        while start < len(words):
            requirement, suffix, start = self._flag(words, start)
            requirements.append(requirement)
            suffixes.append(suffix)
        platform = "_".join(suffix.platform for suffix in suffixes if suffix.requirement)
        fallback = any(suffix.is_default for suffix in suffixes)
        return Naming(
            (*(suffix.requirement for suffix in suffixes if suffix.requirement), *requirements),
            family=f"{stem}.{kind}",
            platform="default" if fallback else platform,
            replaceable=fallback,
            notes=self._lacks_stem(stem, name) if stem.lower() in self._values else (),
        )

    def _words(self, base: str) -> list[str]:
        """A name's words. An axis and its value are one, so that `cpu_arm` is not read as the platform."""
        words = base.split("_")
        for start in range(1, len(words)) if self._values else ():
            for stop in range(len(words), start + 1, -1):
                if (joined := "_".join(words[start:stop])).lower() in self._values:
                    words[start:stop] = [joined]
                    break
        return words

    def _lacks_stem(self, stem: str, name: str) -> tuple[Note, ...]:
        axis = self._values[stem.lower()].name
        message = f"it is built for every {axis}, because a name's first word is never part of a suffix"
        hint = f"put a stem before the suffix, as in sys_{name}; or list an ordinary name under `plain`"
        return (Note("suspicious-name", message, hint),)

    def _next_marker(self, words: list[str], start: int) -> int:
        """The index of the next `d` or `notd` that a flag follows. In `vec_d_amd64` none does."""
        for index in range(start, len(words) - 1):
            rest = words[index + 1 :]
            if words[index] in _MARKERS and rest[0] and not self._only_platform(rest):
                return index
        return len(words)

    def _only_platform(self, words: list[str]) -> bool:
        return "_".join(words) not in self._flags and self._suffix(words).length == len(words)

    def _flag(self, words: list[str], marker: int) -> tuple[Requirement, _Suffix, int]:
        """The flag after a marker, the platform words after that, and the index of the next marker."""
        first = marker + 1
        for stop in range(len(words), first, -1):
            if "_".join(words[first:stop]) in self._flags:
                end = self._next_marker(words, stop)
                suffix = self._suffix(words[stop:end])
                if suffix.length == end - stop:
                    break
        else:
            end = self._next_marker(words, first + 1)
            suffix = self._suffix(words[first + 1 : end])
            stop = end - suffix.length
        flag = FlagOn("_".join(words[first:stop]))
        condition = flag if words[marker] == "d" else Not(flag)
        return Requirement(condition, f"the suffix _{words[marker]}_{flag.name}"), suffix, end

    def _suffix(self, words: list[str]) -> _Suffix:
        """Read `OS`, `ARCH`, `OS_ARCH` or `default` off the end of some words, and axes on either side."""
        if not words or words[-1].lower() not in self._last_words:
            return _NO_SUFFIX
        folded = [word.lower() for word in words]
        conditions: list[Condition] = []
        end = self._take_axes(folded, len(words), conditions)
        is_default = end > 0 and folded[end - 1] == "default"
        end -= is_default
        for table in () if is_default else (self.arches, self.systems):
            for start in range(max(0, end - self._longest), end):
                if (condition := table.get("_".join(folded[start:end]))) is not None:
                    conditions.insert(0, condition)
                    end = start
                    break
        end = self._take_axes(folded, end, conditions)
        if not conditions:
            return _Suffix(1, "default", is_default=True) if is_default else _NO_SUFFIX
        requirement = Requirement(all_of(conditions), "the suffix _" + "_".join(words[end:]))
        return _Suffix(len(words) - end, "_".join(folded[end:]), requirement, is_default)

    def _take_axes(self, words: list[str], end: int, conditions: list[Condition]) -> int:
        """Add the conditions of the axes that stand before `end`, and give the index of the first."""
        while end and words[end - 1] in self._values:
            end -= 1
            conditions.insert(0, self._values[words[end]])
        return end


name_reader = lru_cache(maxsize=16)(NameReader)
