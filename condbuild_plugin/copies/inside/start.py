"""Where the process of a variant starts. It imports the tool only once it can report an unfit SCons."""

from __future__ import annotations

import gc
import os
import pickle
from pathlib import Path

from ...core.errors import CondbuildError


def start() -> None:
    """Standard input names a file that holds the order, and that gets the outcome in its place."""
    gc.disable()  # what is imported lives to the end
    try:
        from ...scons.internals import requirements

        requirements.check()
    except CondbuildError as error:
        from ..processes.orders import Outcome

        Path(_order_file()).write_bytes(pickle.dumps(Outcome(unfit_scons=(error.message, error.hint))))
        raise SystemExit(2) from None
    from .main import main

    main(_order_file())


def _order_file() -> str:
    """Byte by byte, since messages may follow."""
    name = b""
    while (byte := os.read(0, 1)) != b"\0":
        if not byte:  # the build is gone
            os._exit(2)
        name += byte
    return os.fsdecode(name)
