"""Runs the processes of all variants, and shares one number of jobs among them.

A process holds one job from its start to its end, and asks for a further one for each further command.
"""

from __future__ import annotations

import os
import queue
import signal
import threading
import time
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from ...core.console import Console
from ...core.progress import Event, Finished, Progress
from ...core.trace import suppress, trace
from .orders import MARK, Message, Order, Outcome
from .process import Process

_SECONDS_TO_STOP = 5
_SECONDS_BETWEEN_LOOKS = 0.2
_MOST_STARTS = 20


@dataclass(frozen=True)
class Ended:
    status: int
    #: None if the process has crashed.
    outcome: Outcome | None
    #: The end of its output.
    output: str


class Pool:
    def __init__(self, orders: Sequence[Order], jobs: int) -> None:
        self._waiting, self._count, self._jobs = deque(orders), len(orders), jobs
        self._console = Console(has_labels=len(orders) > 1)
        self._progress = Progress(self._console)
        self._events: queue.SimpleQueue[tuple[Process, int, bytes | None]] = queue.SimpleQueue()
        self._running: list[Process] = []
        self._wanting: deque[Process] = deque()
        #: The start of a line, in which a message has come.
        self._unfinished: dict[Process, bytes] = {}
        self._exited: set[Process] = set()
        self._owners: dict[bytes, str] = {}
        self._starts: Counter[str] = Counter()
        self._steps = 0
        self._is_stopping = False
        #: By the variant's name. One that was never started is not here.
        self.ended: dict[str, Ended] = {}

    def run(self) -> None:
        try:
            with _ended_by_signals():
                while self._waiting or self._running:
                    self._hand_out_jobs()
                    self._take_event()
        finally:
            self._interrupt()
            self._progress.close()

    def _hand_out_jobs(self) -> None:
        while sum(process.jobs for process in self._running) < self._jobs:
            if self._waiting:
                order = self._waiting.popleft()
                self._starts[order.variant.name] += 1
                self._running.append(Process(order, lambda *event: self._events.put(event)))
            elif self._wanting:
                process = self._wanting.popleft()
                process.jobs += 1
                process.send(Message.GRANT)
            else:
                return

    def _take_event(self) -> None:
        if self._events.empty():
            names = ", ".join(process.name for process in self._running)
            self._progress.draw(
                f"{len(self.ended)} of {self._count} variants done, {self._steps} steps; building {names}"
            )
        try:
            process, stream, line = self._events.get(timeout=_SECONDS_BETWEEN_LOOKS)
        except queue.Empty:
            # A server that a command has started, such as wine's, may keep the streams open.
            for process in self._exited.intersection(self._running):
                self._end(process)
            self._exited = {process for process in self._running if process.has_exited()}
            return
        if process not in self._running:
            return
        if line is not None:
            self._take_line(process, stream, line)
            return
        process.open_streams -= 1
        if not process.open_streams:
            self._end(process)

    def _take_line(self, process: Process, stream: int, line: bytes) -> None:
        text, mark, message = line.removesuffix(b"\n").removesuffix(b"\r").partition(MARK)
        if stream == 1:
            text = self._unfinished.pop(process, b"") + text
        if mark:
            self._unfinished[process] = text
            word, _, value = message.partition(b" ")
            self._take_message(process, Message(word), value)
        else:
            process.lines.append(text)
            self._console.line(process.name, process.with_real_sources(text), is_error=stream == 2)

    def _take_message(self, process: Process, message: Message, value: bytes) -> None:
        if message is Message.WANT:
            self._wanting.append(process)
        elif message is Message.FREE:
            process.jobs -= 1
        elif message is Message.JOBS:
            self._jobs = max(self._jobs, int(value))
        elif message is Message.STEP:
            self._steps += 1
        elif message is Message.EVENT:
            self._show(process, process.event_at(int(value)))
        elif message is Message.BASE:
            process.base = os.fsdecode(value)
        elif message is Message.CLAIM:
            process.send(Message.OWNER, self._owners.setdefault(value, process.name))

    def _show(self, process: Process, event: Event) -> None:
        if isinstance(event, Finished) and not event.step.is_captured:
            self._end_line(process)
        self._progress.take(event)

    def _end_line(self, process: Process) -> None:
        if self._unfinished.get(process):
            self._take_line(process, 1, b"")

    def _end(self, process: Process) -> None:
        self._end_line(process)
        status, outcome = process.finish()
        self._running.remove(process)
        self._progress.drop(process.name)
        while process in self._wanting:
            self._wanting.remove(process)
        if outcome and outcome.must_start_again and self._starts[process.name] < _MOST_STARTS:
            if not self._is_stopping:
                trace("%s starts again: its copy has changed since its scripts were read", process.name)
                self._waiting.appendleft(process.order)
            return
        output = b"\n".join(process.lines).decode(errors="replace")
        if outcome is None:
            self.ended[process.name] = Ended(status or 2, None, output)
            self._stop_others()
            return
        self.ended[process.name] = Ended(status, outcome, output)
        if outcome.calls_matrix or (status and not outcome.keeps_going):
            self._stop_others()

    def _stop_others(self) -> None:
        self._is_stopping = True
        self._waiting.clear()
        for process in self._running:
            process.send(Message.STOP)

    def _interrupt(self) -> None:
        """Give SCons the time to save what it has built. A second Ctrl-C does not wait."""
        self._is_stopping = True
        interrupted = list(self._running)
        for process in interrupted:
            process.interrupt()
        deadline = time.monotonic() + _SECONDS_TO_STOP
        with suppress(KeyboardInterrupt):
            while time.monotonic() < deadline and not all(process.has_exited() for process in interrupted):
                time.sleep(0.02)
        for process in interrupted:
            process.interrupt(by_force=True)
            process.finish()
        self._print_last_words()

    def _print_last_words(self) -> None:
        """A compiler that was interrupted may have found an error before."""
        with suppress(queue.Empty, OSError):  # the terminal may be gone
            while True:
                process, stream, line = self._events.get_nowait()
                if line is not None and (MARK not in line or MARK + Message.EVENT.value in line):
                    self._take_line(process, stream, line)


@contextmanager
def _ended_by_signals() -> Iterator[None]:
    """Take `kill` and a closed terminal as Ctrl-C."""
    names = ("SIGTERM", "SIGHUP") if threading.current_thread() is threading.main_thread() else ()
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    heeded = [number for number in numbers if signal.getsignal(number) == signal.SIG_DFL]
    for number in heeded:
        signal.signal(number, signal.default_int_handler)
    try:
        yield
    finally:
        for number in heeded:
            signal.signal(number, signal.SIG_DFL)
