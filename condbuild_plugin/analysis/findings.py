"""What a check reports."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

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
