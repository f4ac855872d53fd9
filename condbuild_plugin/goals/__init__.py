"""What a command wants of a build in place of the default targets, and how the results get back to it.

A goal is plain data, in a module of this package. The module of the same name in `scons/goals/` declares or
chooses its targets, in each SCons process, once the scripts are read. `cli/driver.py` starts the build.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, Generic, TypeVar

Result = TypeVar("Result")

#: Names the mailbox's folder to the `scons` that a command starts.
_VARIABLE = "_CONDBUILD_GOAL"
_GOAL, _RESULTS, _FAILED = "goal", "results-", "failed"


class Goal(Generic[Result]):
    """A subclass holds the command's options. It and its results are pickled."""

    #: Its module in `scons/goals/`.
    name: ClassVar[str]
    #: Whether just one variant of the matrix is built.
    has_one_variant: ClassVar[bool] = False
    #: False for a command that reports by itself.
    prints_table: ClassVar[bool] = True


@dataclass(frozen=True)
class Mailbox(Generic[Result]):
    """A goal, and a scratch folder where any process of the build leaves results."""

    goal: Goal[Result]
    folder: str

    def variables(self) -> dict[str, str]:
        """The environment in which a new process finds this."""
        import pickle

        Path(self.folder, _GOAL).write_bytes(pickle.dumps(self))
        return {_VARIABLE: self.folder}

    def deliver(self, results: Sequence[Result]) -> None:
        import pickle

        Path(self.folder, f"{_RESULTS}{os.urandom(8).hex()}").write_bytes(pickle.dumps(list(results)))

    def report_failed(self, variants: Sequence[str]) -> None:
        """Where each variant has a process of its own, one may fail before it has anything to deliver."""
        Path(self.folder, _FAILED).write_text("\n".join(variants), encoding="utf-8")

    def failed_variants(self) -> list[str]:
        path = Path(self.folder, _FAILED)
        return path.read_text(encoding="utf-8").splitlines() if path.exists() else []

    def collect(self) -> list[Result]:
        """Those of one process keep their order. The processes have none."""
        import pickle

        files = Path(self.folder).glob(f"{_RESULTS}*")
        return [result for file in files for result in pickle.loads(file.read_bytes())]


def take_mailbox() -> Mailbox[object] | None:
    """That of the command which has started this process. A build that we start in turn does not get it."""
    folder = os.environ.pop(_VARIABLE, None)
    if folder is None:
        return None
    import pickle

    mailbox: Mailbox[object] = pickle.loads(Path(folder, _GOAL).read_bytes())
    return mailbox
