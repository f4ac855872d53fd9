"""A variant's line to the build that started it, over which it gets its share of the jobs."""

from __future__ import annotations

import os
import pickle
import queue
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from ...core.progress import Event, text_of
from ...core.trace import suppress
from ..processes.orders import MARK, Message


class Channel:
    """Takes standard input for itself, so that no command reads the messages."""

    def __init__(self, events: str) -> None:
        """`events` is the path of the file for them."""
        self._events, self._reporting = events, threading.Lock()
        self._in, self._out = os.dup(0), os.dup(1)
        with open(os.devnull, "rb") as nothing:
            os.dup2(nothing.fileno(), 0)
        self._changed = threading.Condition()
        self._held, self._asked, self._busy, self._waiting = 1, 0, 0, 0
        self._claiming = threading.Lock()
        self._owners: queue.SimpleQueue[str] = queue.SimpleQueue()
        #: Whether another variant has failed.
        self.must_stop = False
        threading.Thread(target=self._listen, daemon=True).start()

    def send(self, message: Message, value: str = "") -> None:
        with suppress(OSError):  # the build is gone, which `_listen` sees too
            os.write(self._out, b"%s%s %s\n" % (MARK, message.value, os.fsencode(value).replace(b"\n", b" ")))

    def report(self, event: Event) -> None:
        try:
            with self._reporting, open(self._events, "ab") as file:
                offset = file.tell()
                pickle.dump(event, file)
        except OSError:  # the disk is full, which may be just what the event has to say
            os.write(2, text_of(event).encode(errors="surrogateescape"))
        else:
            self.send(Message.EVENT, str(offset))

    @contextmanager
    def job(self) -> Iterator[None]:
        """Wait until one more command may run."""
        with self._changed:
            self._waiting += 1
            self._balance()
            self._changed.wait_for(lambda: self._busy < self._held)
            self._waiting -= 1
            self._busy += 1
        try:
            yield
        finally:
            with self._changed:
                self._busy -= 1
                self._balance()

    def first_to_claim(self, path: str) -> str:
        """The name of the variant that may write a file."""
        with self._claiming:
            self.send(Message.CLAIM, path)
            return self._owners.get()

    def _balance(self) -> None:
        needed = max(1, self._busy + self._waiting)
        while self._held + self._asked < needed:
            self._asked += 1
            self.send(Message.WANT)
        while self._held > needed:
            self._held -= 1
            self.send(Message.FREE)
        self._changed.notify_all()

    def _listen(self) -> None:
        with open(self._in, "rb") as stream:
            for line in stream:
                word, _, value = line.rstrip().partition(b" ")
                if Message(word) is Message.GRANT:
                    with self._changed:
                        self._asked -= 1
                        self._held += 1
                        self._balance()
                elif Message(word) is Message.OWNER:
                    self._owners.put(value.decode())
                else:
                    self.must_stop = True
        # The build has been killed, and could not stop this process.
        if sys.platform != "win32":
            os.killpg(os.getpid(), signal.SIGKILL)
        os._exit(2)
