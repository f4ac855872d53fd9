"""What a file asks of a variant, and the answer."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from .condition import FALSE, Condition


class Requirement(NamedTuple):
    """A condition that must hold for a file to be selected.

    `origin` names it as the subject of a sentence: "the suffix _linux". `line` is its line in the file.
    """

    condition: Condition
    origin: str
    line: int | None = None


def never(reason: str) -> Requirement:
    """A requirement that no variant meets. Its origin is the whole reason."""
    return Requirement(FALSE, reason, line=0)


def is_never(requirement: Requirement) -> bool:
    """Whether a file is ignored by convention, rather than by a condition that somebody wrote."""
    return requirement.line == 0


@dataclass(frozen=True, slots=True)
class Decision:
    """Whether a variant selects a file, and why."""

    path: str
    selected: bool
    reason: str
