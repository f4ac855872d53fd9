"""The process of one variant, as the build sees it."""

from __future__ import annotations

import os
import pickle
import re
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import IO

from ...core.progress import Event, Finished, Said, text_of
from ...core.terminal import without_escapes
from ...core.trace import suppress
from . import pythons
from .orders import Message, Order, Outcome

#: Takes a process, the stream (1 or 2), and a line; or None once the stream has ended.
Listener = Callable[["Process", int, bytes | None], None]

_KEPT_LINES = 2000


class Process:
    def __init__(self, order: Order, listener: Listener) -> None:
        self.order, self.name = order, order.variant.name
        #: How many of the build's jobs it holds.
        self.jobs = 1
        #: The end of its output.
        self.lines: deque[bytes] = deque(maxlen=_KEPT_LINES)
        self.base = order.root
        self._place = re.compile(
            re.escape(os.fsencode(order.folder + os.sep)) + rb'([^:"\n]+)(?=:\d|", line)'
        )
        self._file = Path(order.scratch, "order")
        self._file.parent.mkdir(exist_ok=True)
        self._file.write_bytes(pickle.dumps(order))
        self._process = pythons.take(str(self._file))
        self.open_streams = 0
        for number, stream in ((1, self._process.stdout), (2, self._process.stderr)):
            if stream:
                self.open_streams += 1
                threading.Thread(target=self._read, args=(number, stream, listener), daemon=True).start()

    def send(self, message: Message, value: str = "") -> None:
        assert self._process.stdin
        with suppress(OSError):  # it has ended
            os.write(self._process.stdin.fileno(), b"%s %s\n" % (message.value, value.encode()))

    def event_at(self, offset: int) -> Event:
        with open(self.order.events, "rb") as file:
            file.seek(offset)
            event: Event = pickle.load(file)
        self.lines.extend(_encoded(without_escapes(text_of(event))).splitlines())
        if isinstance(event, Finished):
            return replace(event, output=self._text_with_real_sources(event.output))
        if isinstance(event, Said):
            return replace(event, text=self._text_with_real_sources(event.text))
        return event

    def _text_with_real_sources(self, text: str) -> str:
        return self.with_real_sources(_encoded(text)).decode(errors="surrogateescape")

    def with_real_sources(self, line: bytes) -> bytes:
        """A compiler's message, in which an absolute path leads to the project's file and not to its copy."""

        def real(match: re.Match[bytes]) -> bytes:
            path = os.path.join(os.fsencode(self.base), match[1])
            return path if os.path.isfile(path) else match[0]

        return self._place.sub(real, line)

    def interrupt(self, *, by_force: bool = False) -> None:
        with suppress(OSError):
            if sys.platform != "win32":
                os.killpg(self._process.pid, signal.SIGKILL if by_force else signal.SIGINT)
            elif by_force:  # the console has sent Ctrl-C to all
                self._process.kill()

    def has_exited(self) -> bool:
        return self._process.poll() is not None

    def finish(self) -> tuple[int, Outcome | None]:
        """The exit status, and the outcome unless the process has crashed."""
        status = self._process.wait()
        assert self._process.stdin
        self._process.stdin.close()
        outcome = pickle.loads(self._file.read_bytes())
        if status < 0:  # a signal has ended it
            status = 2
        return status, outcome if isinstance(outcome, Outcome) else None

    def _read(self, number: int, stream: IO[bytes], listener: Listener) -> None:
        with stream:
            for line in stream:
                listener(self, number, line)
        listener(self, number, None)


def _encoded(text: str) -> bytes:
    return text.encode(errors="surrogateescape")
