"""With `CONDBUILD_TRACE=1`, what condbuild decides and why goes to standard error, through `logging`."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from types import TracebackType

IS_ON = os.environ.get("CONDBUILD_TRACE", "") not in ("", "0")


def _log_nothing(message: str, *values: object, stacklevel: int = 1) -> None:
    pass


def _start_logging() -> Callable[..., None]:
    import logging

    # During a configure check, sys.stderr is the check's log.
    handler = logging.StreamHandler(sys.__stderr__)
    handler.setFormatter(logging.Formatter("condbuild: trace: %(module)s: %(message)s"))
    logger = logging.getLogger("condbuild")
    logger.addHandler(handler)
    logger.setLevel(logging.DEBUG)
    logger.propagate = False
    return logger.debug


#: `trace("copied %s", path)`. When tracing is off, nothing is formatted and `logging` is not imported.
trace: Callable[..., None] = _start_logging() if IS_ON else _log_nothing


class suppress:
    """As `contextlib.suppress`, but the trace shows the error."""

    def __init__(self, *errors: type[BaseException]) -> None:
        self._errors = errors

    def __enter__(self) -> None:
        pass

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, place: TracebackType | None
    ) -> bool:
        if kind is None or not issubclass(kind, self._errors):
            return False
        trace("went on after %s: %s", kind.__name__, error, stacklevel=2)
        return True
