"""How the run of a program has ended, as a test."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum


class Verdict(Enum):
    PASSED = "passed"
    FAILED = "failed"
    #: The program has said so by its exit status.
    SKIPPED = "skipped"
    #: Nothing on this machine can run it.
    NOT_RUN = "not run"
    #: The build of the program, or of another of its inputs, has failed.
    NOT_BUILT = "not built"


@dataclass(frozen=True)
class Ending:
    verdict: Verdict
    #: For FAILED, what follows the program's name in a sentence. For NOT_RUN, the cause and the way out.
    reason: str = ""
    seconds: float = 0


def of_status(status: int | None, seconds: float, timeout: float | None, skip_status: int | None) -> Ending:
    """`status` is None if the time has run out, and negative for a signal."""
    if status is None:
        return Ending(Verdict.FAILED, f"timed out after {timeout:g} s, and was ended", seconds)
    if status == 0:
        return Ending(Verdict.PASSED, "", seconds)
    if status == skip_status:
        return Ending(Verdict.SKIPPED, "", seconds)
    reason = f"was killed by signal {-status}" if status < 0 else f"failed with exit status {status}"
    return Ending(Verdict.FAILED, reason, seconds)


def counted(verdicts: Iterable[Verdict]) -> str:
    """Such as "3 passed, 1 failed"."""
    counts = Counter(verdicts)
    return ", ".join(f"{counts[verdict]} {verdict.value}" for verdict in Verdict if counts[verdict])
