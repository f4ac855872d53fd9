"""Reads each file's first lines once, and only as far as its dialect asks."""

from __future__ import annotations

import os

from ..core.dialect import Dialect, Header
from ..core.errors import CondbuildError
from ..core.trace import suppress
from .plugins import failure

FIRST_READ = 4096
LIMIT = 1 << 20
#: How much of a file `check` looks at.
LONGEST_READ = 1 << 24

# Without O_NONBLOCK, opening a named pipe would wait for a writer for ever.
_OPEN = os.O_RDONLY | getattr(os, "O_BINARY", 0) | getattr(os, "O_NONBLOCK", 0)


class FileHead:
    """The start of an open file, or of no file."""

    def __init__(self, descriptor: int | None, size: int = FIRST_READ) -> None:
        self._descriptor = descriptor
        self.data = b""
        self._read(size)

    def more(self) -> bool:
        before = len(self.data)
        if before > LIMIT:
            raise CondbuildError(
                "its leading comments are longer than 1 MiB",
                hint="shorten them, or name the file in the build script, where it is not read",
            )
        self._read(min(3 * before, LIMIT + FIRST_READ - before))
        return len(self.data) > before

    def _read(self, size: int) -> None:
        if self._descriptor is not None:
            chunk = os.read(self._descriptor, size)
            self.data += chunk
            if len(chunk) < size:
                self._descriptor = None


def read_header(dialect: Dialect, name: str, file: str | None, size: int = FIRST_READ) -> Header:
    """Read a header, starting with `size` bytes. A missing file, or a folder, is read as an empty one."""
    descriptor = None
    try:
        try:
            descriptor = None if file is None else os.open(file, _OPEN)
            head = FileHead(descriptor, size)
        except OSError as error:
            if file is not None and os.path.isfile(file):
                raise CondbuildError(f"cannot be read: {error.strerror}") from None
            head = FileHead(None)
        return dialect.read_header(name, head)
    except CondbuildError:
        raise
    except Exception as error:
        raise failure(f"the dialect {dialect.name!r} failed on {name}", error) from error
    finally:
        if descriptor is not None:
            os.close(descriptor)


class Headers:
    """The headers read so far."""

    def __init__(self) -> None:
        self._read: dict[tuple[Dialect, str], Header] = {}

    def get(self, dialect: Dialect, name: str, file: str | None) -> Header:
        if file is None:
            return read_header(dialect, name, None)
        header = self._read.get((dialect, file))
        if header is None:
            header = self._read[dialect, file] = read_header(dialect, name, file)
        return header

    def already_read(self, dialect: Dialect, file: str | None) -> Header | None:
        return None if file is None else self._read.get((dialect, file))


def start_of(path: str, size: int = LONGEST_READ) -> bytes:
    """The first bytes of a file; none of anything else, which could be a pipe that never answers."""
    with suppress(OSError):
        if os.path.isfile(path):
            with open(path, "rb", buffering=0) as file:
                return file.read(min(size, os.path.getsize(path)))
    return b""
