"""Where a project's Python asks which machine this is, and the switch by which it can be told the target."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from ..core.foreign_names import axes_in
from ..core.platforms import BUILT_IN

#: For each axis, what asks the machine that builds.
_QUESTIONS = {
    "os": re.compile(
        r"""sys\.platform|from sys import .*\bplatform|platform\.(?:system|uname)\(\)|os\.name\b"""
        r"""|os\.uname\(\)(?!\.machine|\[4)|\w*(?:\[|\.get\()["'](?:PLATFORM|HOST_OS)["'][])]"""
    ),
    "arch": re.compile(
        r"""platform\.machine\(\)|uname\(\)(?:\.machine|\[4\])|\w*(?:\[|\.get\()["']HOST_ARCH["'][])]"""
    ),
}
#: For each axis, the names that a switch goes by.
_NAMES = {
    "os": re.compile(r"-*((target|host)[_-]?)?(platform|os|system)", re.IGNORECASE),
    "arch": re.compile(r"-*((target|host)[_-]?)?arch(itecture)?", re.IGNORECASE),
}
_ARGUMENT = re.compile(r"""ARGUMENTS(?:\.get\(|\[)\s*["'](\w+)["']\s*(?:,\s*([^,\n]*))?""")
_QUOTED_WORD = re.compile(r"""["'](\w+)["']""")
#: With such a default, `system=` or `arch=` is about something else.
_OTHER_DEFAULTS = ("true", "false", "yes", "no", "on", "off", "0", "1", "native")
#: What `sys.platform` is on the systems for which that is not our name.
_SYS_PLATFORM = {"windows": "win32", "js": "emscripten", "wasip1": "wasi", "solaris": "sunos5"}


@dataclass(frozen=True)
class Switch:
    """A variable or an option that a script reads from the command line."""

    #: With any aliases after the name. An option's have their dashes.
    names: Sequence[str]
    default: str = ""
    #: The values that it takes, if it takes only some.
    choices: Sequence[str] = ()

    def is_given(self, arguments: Iterable[str]) -> bool:
        return any(word.partition("=")[0] in self.names for word in arguments)


@dataclass(frozen=True)
class Question:
    #: A path and a line.
    place: str
    text: str
    #: Whether the answer is compared with the target's name, so that there is a branch for the target.
    names_target: bool


class HostQuestions:
    """For one axis, "os" or "arch", on which a variant differs from this machine."""

    def __init__(self, texts: Mapping[str, str], axis: str, host: str, target: str) -> None:
        """`texts` has the Python that the build has run, by its paths as the user is to see them."""
        self.axis, self.host, self.target = axis, host, target
        self._code = {path: re.sub(r"(?m)^[ \t]*#.*", "", text) for path, text in texts.items()}

    def question(self) -> Question | None:
        """The most telling of those whose answer would be another on the target."""
        return max(self._questions(), key=lambda question: question.names_target, default=None)

    def switch(self, declared: Iterable[Switch], arguments: Sequence[str]) -> Switch | None:
        """The likeliest of the script's switches for the axis. One that it was given comes first."""
        fitting = filter(self._is_for_axis, (*declared, *self._read_from_arguments()))
        return max(
            fitting,
            key=lambda it: (it.is_given(arguments), self._has_usual_name(it), self._defaults_to_host(it)),
            default=None,
        )

    def is_answered(self, switch: Switch, arguments: Sequence[str]) -> bool:
        return switch.is_given(arguments) or self._is_target(switch.default)

    def value(self, switch: Switch) -> str | None:
        """What the script calls the target. None if the switch has no value for it."""
        if switch.choices:
            return next(filter(self._is_target, switch.choices), None)
        name = switch.names[0].lstrip("-")
        lines = [line for code in self._code.values() for line in code.splitlines()]
        about = [line for line in lines if name in line]
        if word := self._word_for_target(about):
            return word
        if self.target in _SYS_PLATFORM and any("sys.platform" in line for line in about):
            return _SYS_PLATFORM[self.target]
        return self._word_for_target(lines) or self.target

    def _word_for_target(self, lines: Iterable[str]) -> str | None:
        words = Counter(word for line in lines for word in _QUOTED_WORD.findall(line))
        # "nt" is what `os.name` gives, and no value of a switch.
        fitting = (word for word, _ in words.most_common() if self._is_target(word) and word != "nt")
        return next(fitting, None)

    def _questions(self) -> Iterator[Question]:
        for path, code in self._code.items():
            for match in _QUESTIONS[self.axis].finditer(code):
                line = code[code.rfind("\n", 0, match.start()) + 1 :].partition("\n")[0]
                named = self._named(_QUOTED_WORD.findall(line))
                # `sys.platform == "darwin"` is as false on Windows as on Linux.
                is_about_others = named and named.isdisjoint((self.host, self.target))
                if not is_about_others and not line.lstrip().startswith("print("):
                    number = code.count("\n", 0, match.start()) + 1
                    yield Question(f"{path}:{number}", match[0], self.target in named)

    def _read_from_arguments(self) -> Iterator[Switch]:
        for code in self._code.values():
            for name, default in _ARGUMENT.findall(code):
                asks_host = _QUESTIONS[self.axis].match(default)
                yield Switch([name], self.host if asks_host else default.strip("\"') "))

    def _is_for_axis(self, switch: Switch) -> bool:
        if switch.choices:
            named = self._named(switch.choices)
            return len(named) > 1 or bool(named and self._has_usual_name(switch))
        if self._has_usual_name(switch):
            return switch.default.lower() not in _OTHER_DEFAULTS
        return self._defaults_to_host(switch)

    def _has_usual_name(self, switch: Switch) -> bool:
        return any(map(_NAMES[self.axis].fullmatch, switch.names))

    def _defaults_to_host(self, switch: Switch) -> bool:
        return _meaning(switch.default, self.axis) == self.host

    def _is_target(self, word: str) -> bool:
        return _meaning(word, self.axis) == self.target

    def _named(self, words: Iterable[str]) -> set[str]:
        return {meaning for word in words if (meaning := _meaning(word, self.axis))}


@cache
def _meaning(word: str, axis: str) -> str | None:
    """Our name for the system or the architecture that a script's word stands for."""
    if not re.fullmatch(r"\w+", word):
        return None
    meaning = axes_in(word, BUILT_IN).get(axis)
    # Scripts say "msvc" of a compiler, and "none" or "generic" of anything.
    return None if word.lower() == "msvc" or meaning == "none" else meaning
