"""Flags: their names, when they are on, and the macros that they define."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

from .errors import CondbuildError, Note, shown
from .platforms import Platforms
from .spelling import suggestion

ON = "1"
C_IDENTIFIER = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")

_OFF = frozenset({"0", "false", "no", "off"})
_ON = frozenset({"true", "yes", "on"})
#: Other tools' words for on and off. To us they are values like any other, and so turn a flag on.
LOOSE_SWITCHES = {"y": ON, "enable": ON, "enabled": ON, "n": "0", "disable": "0", "disabled": "0"}
_NAME = re.compile(r"[a-z0-9_]+")
_GRAMMAR_WORDS = frozenset({"and", "or", "not", "true", "false"})


class FlagSpec(NamedTuple):
    """One entry of the `[flags]` table."""

    help: str = ""
    values: tuple[str, ...] = ()
    macro: str | None = None
    string: bool = False
    #: True or False makes the flag a boolean, which is either `1` or not there.
    default: bool | str | None = None
    #: Other flags, by name. `flag_relations.py` has what these two mean.
    implies: tuple[str, ...] = ()
    conflicts: tuple[str, ...] = ()

    @property
    def is_boolean(self) -> bool:
        return isinstance(self.default, bool)


def is_on(value: str) -> bool:
    """Whether a flag with this value is true in conditions and file names."""
    return value.lower() not in _OFF


def is_switch(value: str) -> bool:
    """Whether a value says no more than on or off."""
    return value.lower() in {ON, *_ON, *_OFF}


def split(word: str) -> tuple[str, str]:
    """The name and value of `name` or `name=value`."""
    name, equals, value = word.partition("=")
    return name, value if equals else ON


def check_name(name: str, platforms: Platforms) -> None:
    """Refuse a name that cannot be a flag's."""
    if "," in name:
        raise CondbuildError(
            f"bad flag name {shown(name)}: it has a comma",
            hint='give each flag on its own: d=use_ssl d=level=3, or in a matrix ["use_ssl", "level=3"]',
        )
    if not _NAME.fullmatch(name):
        snake = re.sub(r"[^a-z0-9]+", "_", re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", name).lower()).strip("_")
        raise CondbuildError(
            f"bad flag name {shown(name)}: a name is lower-case letters, digits and '_'",
            hint=f"write it as {shown(snake)}" if snake else "name the flag, as in d=use_ssl",
        )
    if name in platforms.words or name in ("os", "arch"):
        raise CondbuildError(
            f"{name!r} describes a platform, so it cannot be a flag",
            hint="choose the platform with os=, arch= or abi=",
        )
    if name in _GRAMMAR_WORDS:
        raise CondbuildError(f"{name!r} is part of the condition grammar", hint="give the flag another name")


def check(name: str, value: str, platforms: Platforms, declared: Mapping[str, FlagSpec]) -> None:
    """Refuse a flag or a value that the project does not have. An empty value removes the flag."""
    check_name(name, platforms)
    if "\0" in value:
        raise CondbuildError(f"the value of the flag {name!r} holds a NUL, which no command can carry")
    if not declared:
        return
    if name not in declared:
        raise CondbuildError(
            f"the flag {name!r} is not declared",
            hint=f"{suggestion(name, declared)} (flags are declared under [flags] in condbuild.toml)",
        )
    allowed = declared[name].values
    if value and allowed and value not in allowed:
        raise CondbuildError(
            f"the flag {name!r} has no value {shown(value)}", hint="choose from " + ", ".join(allowed)
        )


def canonical(name: str, value: str, declared: Mapping[str, FlagSpec]) -> str:
    """A value as a variant keeps it. Only a boolean's changes: to `1`, or to empty for off."""
    if not value or name not in declared or not declared[name].is_boolean:
        return value
    if not is_switch(value):
        raise CondbuildError(
            f"the flag {name!r} is a boolean, and has no value {shown(value)}",
            hint="choose from on, yes, true, 1, off, no, false, 0",
        )
    return ON if is_on(value) else ""


def defaults(declared: Mapping[str, FlagSpec]) -> dict[str, str]:
    """The flags that are set unless somebody says otherwise."""
    return {
        name: ON if spec.default is True else spec.default for name, spec in declared.items() if spec.default
    }


def macros(flags: Mapping[str, str], declared: Mapping[str, FlagSpec]) -> dict[str, str]:
    """The macros that the flags define."""
    defined = {}
    for name, value in flags.items():
        spec = declared.get(name, FlagSpec())
        macro = spec.macro or name.upper()
        if C_IDENTIFIER.fullmatch(macro):
            defined[macro] = c_string(value) if spec.string else value
    return defined


def surprise(name: str, value: str, declared: Mapping[str, FlagSpec], variable: str) -> Note | None:
    """The note on a value that means on or off to us and the opposite to the preprocessor."""
    spec = declared.get(name, FlagSpec())
    macro = next(iter(macros({name: value}, declared)), None)
    if macro is None or spec.string or value in spec.values:
        return None
    first, *others = value.split(",")
    if flag := next((other for other in others if other.partition("=")[0] in declared), None):
        message = f"{name}={value} defines {macro} as {value!r}, and sets no other flag"
        return Note("flag-value", message, f"write {variable}={name}={first} {variable}={flag}")
    start = f"{name}={value} defines {macro} as the word {value!r}"
    otherwise = "if the word is meant, list it in the flag's `values` under [flags]"
    loosely = LOOSE_SWITCHES.get(value.lower())
    if value.lower() in _ON or loosely == ON:
        message = f"{start}, so '#if {macro}' is false in C although the flag is on"
        return Note("flag-value", message, f"write {variable}={name}, which defines {macro}=1; {otherwise}")
    if value.lower() in _OFF - {"0"} or loosely:
        effect = (
            "and turns the flag on" if loosely else f"so '#ifdef {macro}' is true although the flag is off"
        )
        message = f"{start}, {effect}"
        hint = f"leave the flag out, or write {variable}={name}= to take it out of a matrix; {otherwise}"
        return Note("flag-value", message, hint)
    return None


def c_string(text: str) -> str:
    """A C string literal for the text's bytes, in plain ASCII so that no compiler recodes it."""
    # '?' is escaped because of trigraphs; octal escapes end after three digits, unlike hex ones.
    escaped = (
        "\\" + chr(byte) if byte in b'"\\?' else chr(byte) if 32 <= byte < 127 else f"\\{byte:03o}"
        for byte in text.encode("utf-8", "surrogateescape")
    )
    return '"' + "".join(escaped) + '"'
