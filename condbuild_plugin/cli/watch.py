"""`--watch`: does a command again after each change, until Ctrl-C.

Each build reads the scripts anew, in a new process, so nothing can be stale. That process is started and
has imported SCons while nothing is to do.
"""

from __future__ import annotations

import importlib
import os
import signal
import subprocess
import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager

from ..copies.processes import pythons
from ..core.errors import CondbuildError
from ..core.paths import shown
from ..project import own_writes
from ..project.changes import Changes

_SECONDS_TO_END = 2
_MOST_NAMED = 3


def repeat(root: str, once: Callable[[Watch], int]) -> int:
    """This ends only by an exception."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with own_writes.listed() as writes:
        pythons.end_waiting()  # it knows of no such list
        watch = Watch(root, writes)
        while True:
            watch.take_turn(once)


class Watch:
    def __init__(self, root: str, writes: own_writes.OwnWrites) -> None:
        self._root, self._writes = root, writes
        self._changes = Changes(root, writes, _say)
        #: None until the build of this turn is over.
        self._changed: set[str] | None = None

    def take_turn(self, once: Callable[[Watch], int]) -> None:
        self._changed = None
        try:
            status = once(self)
        except CondbuildError as error:
            print(f"condbuild: error: {error}", file=sys.stderr)
            status = 2
        changed = self._after_build()
        if not changed:
            ending = f"exit status {status}" if status else "done"
            _say(f"{ending}; watching for changes, until Ctrl-C")
            changed = self._changes.while_idle()
        self._writes.forget()
        self._announce(changed)
        _forget_modules(changed)

    def run(self, start: Callable[[], subprocess.Popen[bytes]]) -> int:
        """Start a program, and give its exit status. A change ends it."""
        with ExitStack() as afterwards:
            with _uninterrupted():
                program = start()
                afterwards.callback(_end, program)
            changed, has_ended = self._after_build(), False
            while not (changed or has_ended):
                has_ended = program.poll() is not None
                changed |= self._changes.during_program()
        return program.returncode

    def _after_build(self) -> set[str]:
        if self._changed is None:
            pythons.start_as_many_as_were_taken()
            self._changed = set(self._changes.during_build())
        return self._changed

    def _announce(self, changed: Collection[str]) -> None:
        names = sorted(shown(path, self._root) for path in changed)
        more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
        _say(f"changed: {', '.join(names[:_MOST_NAMED])}{more}")


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Or a program might be left running that we have just started, and do not know of yet."""
    received: list[int] = []
    numbers = signal.SIGINT, signal.SIGTERM
    before = [signal.signal(each, lambda number, _: received.append(number)) for each in numbers]
    try:
        yield
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)
    if received:
        raise KeyboardInterrupt


def _end(program: subprocess.Popen[bytes]) -> None:
    program.terminate()
    try:
        program.wait(_SECONDS_TO_END)
    except subprocess.TimeoutExpired:
        program.kill()
        program.wait()


def _forget_modules(changed: Collection[str]) -> None:
    """This process loads the project's plugins too."""
    if any(path.endswith(".py") for path in changed):
        importlib.invalidate_caches()
        for name, module in list(sys.modules.items()):
            if (file := vars(module).get("__file__")) and os.path.realpath(file) in changed:
                del sys.modules[name]


def _say(text: str) -> None:
    sys.stdout.flush()
    print(f"condbuild: {text}", file=sys.stderr, flush=True)
