"""What `compile_commands.json` cannot say, because editors refuse any key that they do not know.

Its commands are adapted for clangd, and have no environment. A hidden file beside it has the rest, so that
the real ones can be run again.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..core.trace import trace
from .writing import write_atomically

#: The variables of the environment in which a compiler looks for folders of headers.
INCLUDE_PATHS = frozenset({"CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH", "OBJC_INCLUDE_PATH"})
DATABASE = "compile_commands.json"
NAME = ".compile_commands.stamp"

#: The environment variables by which a compiler is found, or finds its headers and its target.
STEERING = frozenset(
    {"PATH", *INCLUDE_PATHS, "LD_LIBRARY_PATH"}
    | {"COMPILER_PATH", "GCC_EXEC_PREFIX", "SDKROOT", "DEVELOPER_DIR", "MACOSX_DEPLOYMENT_TARGET"}
)


@dataclass(frozen=True)
class CommandsRecord:
    variant: str
    #: Where the commands really run.
    directory: str
    environments: Sequence[Mapping[str, str]]
    #: For each entry, the index of its environment, and its real arguments if they differ.
    entries: Sequence[tuple[int, Sequence[str] | None]]


def steering(environ: Mapping[str, str], also: Collection[str]) -> dict[str, str]:
    """Only these are kept: a script may pass on the user's whole environment, secrets and all."""
    return {name: value for name, value in environ.items() if name in STEERING or name in also}


def write(path: Path, stamp: str, record: CommandsRecord, database: str) -> None:
    """`stamp` stands for the commands, and `database` is the text that was made of them."""
    write_atomically(path, f"{stamp}\n{_digest(database)}\n{json.dumps(vars(record))}\n".encode())


def has_stamp(path: Path, stamp: str) -> bool:
    try:
        with path.open("rb") as file:
            return file.readline().strip() == stamp.encode() and bool(file.read(1))
    except OSError:
        return False


def read(path: Path, database: str) -> CommandsRecord | None:
    """None if there is none, or if something else has written the database since."""
    try:
        _, digest, text = path.read_text(encoding="utf-8").splitlines()
        return CommandsRecord(**json.loads(text)) if digest == _digest(database) else None
    except (OSError, ValueError, TypeError) as error:
        trace("%s is skipped: %s", path, error)
        return None


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
