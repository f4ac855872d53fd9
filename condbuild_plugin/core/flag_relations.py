"""Flags that imply other flags, and flags that conflict."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from . import flags
from .errors import CondbuildError, shown
from .flags import FlagSpec
from .spelling import suggestion

Declared = Mapping[str, FlagSpec]


def implications(declared: Declared) -> list[tuple[str, str]]:
    """Each flag with one that it implies directly."""
    return [(name, other) for name, spec in declared.items() for other in spec.implies]


def conflicts(declared: Declared) -> list[tuple[str, str]]:
    return [(name, other) for name, spec in declared.items() for other in spec.conflicts]


def implied(values: Mapping[str, str], declared: Declared) -> dict[str, str]:
    """Each flag that those which are on imply, through any number of steps, with one of them that does."""
    causes: dict[str, str] = {}
    for start in _on(values):
        pending = [start]
        while pending:
            for other in declared.get(pending.pop(), FlagSpec()).implies:
                if other not in causes:
                    causes[other] = start
                    pending.append(other)
    return causes


def completed(values: Mapping[str, str], declared: Declared) -> dict[str, str]:
    """The flags with all that they imply turned on. One that is on already keeps its value."""
    lacking = implied(values, declared).keys() - set(_on(values))
    return {**values, **{name: _value_when_implied(declared[name]) for name in lacking}}


def refuse_turning_off(given: Mapping[str, str], values: Mapping[str, str], declared: Declared) -> None:
    """`given` are those of `values` that somebody wrote, as opposed to defaults."""
    for name, cause in implied(values, declared).items():
        if name in given and not _is_on(given[name]):
            raise CondbuildError(
                f"the flag {name!r} cannot be turned off, because {cause!r} implies it",
                hint=f"turn {cause!r} off too, or leave {name!r} on",
            )


def first_conflict(values: Mapping[str, str], declared: Declared) -> tuple[str, str] | None:
    """Two flags that are both on and must not be."""
    for name in _on(values):
        for other in declared.get(name, FlagSpec()).conflicts:
            if _is_on(values.get(other, "")):
                return name, other
    return None


def describe(pair: tuple[str, str], values: Mapping[str, str], declared: Declared) -> str:
    """A conflict, with how each flag came to be on where that is not plain."""
    causes, defaults = implied(values, declared), flags.defaults(declared)
    reasons = []
    for name in pair:
        if name in causes:
            reasons.append(f"{causes[name]!r} implies {name!r}")
        elif _is_on(defaults.get(name, "")):
            reasons.append(f"{name!r} is on by default")
    return f"the flags {pair[0]!r} and {pair[1]!r} conflict" + (f" ({', '.join(reasons)})" if reasons else "")


def check(declared: Declared, key: str) -> None:
    """Refuse a table, under `key` in the settings, with a flag that could never be on as it says."""
    for name, spec in declared.items():
        for relation, others in (("implies", spec.implies), ("conflicts", spec.conflicts)):
            for other in others:
                _check_other(name, other, f"{key}.{name}.{relation}", declared)
    for name, other in implications(declared):
        _check_implication(name, other, declared)
    starts = {f"the flag {name!r} can never be on": {name: flags.ON} for name in declared}
    for problem, start in (starts | {"the defaults contradict each other": flags.defaults(declared)}).items():
        values = completed(start, declared)
        if pair := first_conflict(values, declared):
            raise CondbuildError(
                f"{problem}: {describe(pair, values, declared)}",
                hint="take out one of those `implies`, `conflicts` or `default`",
            )


def _check_other(name: str, other: str, key: str, declared: Declared) -> None:
    if other == name:
        raise CondbuildError(f"'{key}' names the flag itself", hint="take it out")
    if other not in declared:
        hint = f"{suggestion(other, declared.keys() - {name})} (or declare it: {other} = {{}})"
        if "=" in other or len(declared) == 1:
            hint = "give the name of a flag under [flags], with no value"
        raise CondbuildError(f"'{key}' names {shown(other)}, which is not a declared flag", hint=hint)


def _check_implication(name: str, other: str, declared: Declared) -> None:
    if name in implied({other: flags.ON}, declared):
        raise CondbuildError(
            f"the flags {name!r} and {other!r} imply each other in a circle",
            hint="take out one of the `implies`, or make them one flag",
        )
    if not _value_when_implied(declared[other]):
        raise CondbuildError(
            f"{name!r} implies {other!r}, which needs a value to be on",
            hint=f"give {other!r} a default that is on",
        )


def _value_when_implied(spec: FlagSpec) -> str:
    """Empty if the flag cannot be turned on without a word on its value."""
    if isinstance(spec.default, str) and flags.is_on(spec.default):
        return spec.default
    return "" if spec.string or (spec.values and flags.ON not in spec.values) else flags.ON


def _is_on(value: str) -> bool:
    return bool(value) and flags.is_on(value)


def _on(values: Mapping[str, str]) -> Iterator[str]:
    return (name for name, value in values.items() if _is_on(value))
