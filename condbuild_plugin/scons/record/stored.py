"""The file in a variant's folder that holds its record: a line with a checksum, then JSON."""

from __future__ import annotations

import json
import os
import zlib
from dataclasses import dataclass, field
from typing import NamedTuple

from ...core.trace import suppress
from ...project.build_folders import LAST_BUILD
from ...project.stamps import Stamp
from ...project.writing import write_atomically
from ..internals import checks
from .index import Known

#: Raise this whenever an entry would mean something else.
_FORMAT = 1


class StoredOutput(NamedTuple):
    """A target as a build has left it."""

    #: None if it may hold anything, because an input was edited while it was being made.
    digest: str | None
    #: The digest that SCons has noted. It differs where a later step, such as strip, has changed the file.
    noted: str | None
    #: For an object that needs no check while they stay the same: the fingerprint of its command and inputs.
    made_from: str | None = None


@dataclass
class Stored:
    """Paths are absolute."""

    files: dict[str, Known] = field(default_factory=dict)
    outputs: dict[str, StoredOutput] = field(default_factory=dict)


def read(folder: str) -> Stored:
    """A record that is damaged, or was written by another version or in another folder, is an empty one."""
    with suppress(OSError, ValueError, TypeError), open(os.path.join(folder, LAST_BUILD), "rb") as file:
        first_line, text = file.readline(), file.read()
        if first_line == _first_line(folder, text):
            files, outputs = json.loads(text)
            return Stored(
                {path: Known(Stamp(*stamp), digest, names) for path, (stamp, digest, names) in files.items()},
                {path: StoredOutput(*values) for path, values in outputs.items()},
            )
    return Stored()


def write(folder: str, stored: Stored) -> None:
    """A build is right without its record, so one that cannot be written is no error."""
    text = json.dumps([stored.files, stored.outputs], separators=(",", ":")).encode()
    with suppress(OSError):
        write_atomically(os.path.join(folder, LAST_BUILD), _first_line(folder, text) + text)


def _first_line(folder: str, text: bytes) -> bytes:
    return f"{(_FORMAT, checks.method(), folder, zlib.crc32(text))!a}\n".encode()
