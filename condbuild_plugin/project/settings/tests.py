"""`[tests]`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .. import schema


@dataclass(frozen=True)
class Tests:
    #: Patterns of the programs that `condbuild test` runs.
    programs: tuple[str, ...] = ()
    timeout: float | None = None


def read_tests(value: Any, key: str) -> Tests:
    readers = {"programs": schema.list_of(schema.name), "timeout": _seconds}
    return Tests(**schema.fields(value, key, readers))


def _seconds(value: Any, key: str) -> float:
    if type(value) not in (int, float) or not 0 < value < float("inf"):
        raise schema.wrong(key, "a number of seconds above 0", value)
    return float(value)
