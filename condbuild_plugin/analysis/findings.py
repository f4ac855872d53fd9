"""What a check is, what it is shown, and what it reports. These types are public."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

from ..core.variant import Variant


@dataclass(frozen=True)
class Finding:
    """One mistake: where it is, what it is, and in `hint` how to fix it."""

    path: str
    message: str
    hint: str
    line: int = 1
    #: The variants that it concerns.
    variants: Sequence[Variant] = ()
    #: A note is printed, but does not change the exit status.
    note: bool = False


class Survey(Protocol):
    """The files that are checked, and the variants that they are judged against."""

    @property
    def paths(self) -> Sequence[str]:
        """Sorted, with `/`, from the current folder."""

    @property
    def variants(self) -> Sequence[Variant]:
        """The matrix, or else one for each known platform."""

    def selecting(self, path: str) -> Sequence[Variant]:
        """The variants that select one of `paths`. None does if its header cannot be parsed."""


@dataclass(frozen=True)
class Check:
    """One kind of mistake: its code, such as "no-licence", and the function that finds it."""

    code: str
    find: Callable[[Survey], Iterable[Finding]]
