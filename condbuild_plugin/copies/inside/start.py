"""Where the process of a variant starts. It imports the tool only once it can report an unfit SCons."""

from __future__ import annotations

import pickle
from pathlib import Path

from ...core.errors import CondbuildError
from ..processes.orders import Outcome


def start(file: str) -> None:
    """`file` holds the order, and gets the outcome in its place."""
    try:
        from ...scons.internals import requirements

        requirements.check()
    except CondbuildError as error:
        Path(file).write_bytes(pickle.dumps(Outcome(unfit_scons=(error.message, error.hint))))
        raise SystemExit(2) from None
    from .main import main

    main(file)
