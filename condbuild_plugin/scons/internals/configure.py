"""Where `Configure` can be entered, and what SCons keeps across its contexts and does not document."""

from __future__ import annotations

import os
import sys
import traceback
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Protocol

import SCons.SConf

from ...core.trace import suppress
from .patches import Function, Layer, Patch
from .protocols import Env, Node


class Context(Protocol):
    """What `Configure` gives."""

    env: Env
    confdir: Node
    lastTarget: Node

    def BuildNodes(self, nodes: Sequence[Node]) -> bool: ...
    def TryLink(self, text: str, extension: str) -> bool: ...


class Check(Protocol):
    """What a check's function is given."""

    env: Env

    def TryCompile(self, text: str, extension: str) -> bool: ...


@dataclass(frozen=True)
class RunningCheck:
    #: The path of the log, and its size when the check began.
    log: str | None
    start: int
    #: The names that LIBS had by then, and that the check does not ask about.
    given_libraries: Collection[str]

    def logged(self) -> str:
        """What the check has written to the log so far."""
        if self.log:
            with suppress(OSError), open(self.log, "rb") as file:
                file.seek(self.start)
                return file.read().decode(errors="replace")
        return ""


#: Builds a text with an extension, runs it, and gives 1 and its output, or 0.
TryRun = Callable[[Context, str, str], tuple[int, str]]


def around_start(wrapper: Callable[[Callable[[], None], Env, dict[str, object]], None]) -> None:
    """`wrapper(start, env, arguments)` is a script's `Configure`. It may change the arguments first."""

    def around(original: Function) -> Function:
        def configure(context: Context, env: Env, *given: object, _depth: int = 0, **named: object) -> None:
            named |= zip(("custom_tests", "conf_dir", "log_file", "config_h"), given, strict=False)
            outside = _count_frames()

            def start() -> None:
                # The log is to name the script's line, past the frames from `configure` to here.
                original(context, env, _depth=_depth + _count_frames() - outside + 1, **named)

            wrapper(start, env, named)

        return configure

    Patch.CONFIGURE.replace(around)


def _count_frames() -> int:
    return sum(1 for _ in traceback.walk_stack(sys._getframe()))


def around_check(
    wrapper: Callable[[Callable[[], object], Env, str | None, Sequence[object]], object],
) -> None:
    """`wrapper(check, env, log, arguments)` is each check. `log` is the path of the log, if there is one."""

    def call(original: Function, test: object, *given: object, **named: object) -> object:
        context = vars(test)["sconf"]
        log = context.logfile.abspath if context.logstream else None
        check = partial(original, test, *given, **named)
        return wrapper(
            check, context.env, log if log and os.path.isfile(log) else None, [*given, *named.values()]
        )

    Patch.CHECK.wrap(call)


def read_headers_anew() -> None:
    """During a check, SCons 4.4 takes a header's digest from the last build, and keeps that for this one."""

    def known_digest(original: Function, node: Node) -> object:
        is_checking = SCons.SConf.sconf_global is not None
        return None if is_checking and not node.is_derived() else original(node)

    Patch.KNOWN_DIGEST.wrap(known_digest, Layer.CHECKS)


def around_try_run(wrapper: Callable[[TryRun, Context, str, str], tuple[int, str]]) -> None:
    Patch.TRY_RUN.wrap(wrapper)


def around_type_size(wrapper: Callable[[Callable[[], int], Check, str], int]) -> None:
    """`wrapper(measure, check, type)` is each `CheckTypeSize` that has no size to expect."""

    def type_size(
        original: Callable[..., int],
        context: Check,
        type_name: str,
        includes: str = "",
        language: str | None = None,
        expect: int | None = None,
    ) -> int:
        measure = partial(original, context, type_name, includes, language, expect)
        return wrapper(measure, context, type_name) if expect is None else measure()

    Patch.CHECK_TYPE_SIZE.wrap(type_size)


@contextmanager
def without_running(check: Check, answer: Callable[[str, str], tuple[bool, str]]) -> Iterator[None]:
    """Where a check would run a program, `answer(text, extension)` gives a failure and an output."""

    def run(text: str, extension: str) -> tuple[bool, str]:
        # SCons says "(cached)" unless one of the builds from here on has work to do.
        vars(check)["sconf"].cached = 1
        return answer(text, extension)

    vars(check)["RunProg"] = run
    try:
        yield
    finally:
        del vars(check)["RunProg"]


def finish_open_context() -> None:
    """Close the context of a script that has stopped half way, so that the next can be opened."""
    SCons.SConf.sconf_global.Finish()


class CheckCounts:
    """SCons numbers equal checks across the run, which would tie one variant's cache to the others."""

    def __init__(self) -> None:
        self._counts: dict[object, defaultdict[str, int]] = {}

    def count_for(self, owner: object) -> None:
        """None goes on from where SCons itself has counted to."""
        self._counts.setdefault(None, SCons.SConf._ac_build_counter)
        SCons.SConf._ac_build_counter = self._counts.setdefault(owner, defaultdict(int))


def has_run_checks() -> bool:
    return bool(SCons.SConf._ac_build_counter)


def header_texts() -> dict[Node, str]:
    """The text of each `config_h` so far. SCons declares them as targets once the scripts are read."""
    texts: dict[Node, str] = SCons.SConf._ac_config_hs
    return texts


def is_check(builder: object, env: Env) -> bool:
    """Whether a builder call is part of a check."""
    return bool(env.get("SCONF_NODE")) or builder is env["BUILDERS"].get("SConfSourceBuilder")
