"""`env.Run`: runs a program of any variant, and keeps its output."""

from __future__ import annotations

import os
import shlex
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

import SCons.Action
import SCons.Builder
import SCons.Defaults
import SCons.Errors
import SCons.Scanner
from SCons.Node.FS import Base, File
from SCons.Util import flatten

from ...core.errors import CondbuildError
from ...toolchains import runners
from ...toolchains.launch import Launch
from ..compiling.runtime import shared_libraries
from ..environment.spawn import environment_of
from ..internals import Env, Node
from ..messages import calling_line, stops_build
from ..state import Binding, bound

_SHOWN_LINES = 40


@stops_build
def run(
    env: Env, log: object, program: object, args: Sequence[object] = (), timeout: float | None = None
) -> list[Node]:
    binding = bound(env)
    if isinstance(args, str) or not flatten(program):
        problem = "a list of arguments" if isinstance(args, str) else "a program"
        raise CondbuildError(f"env.Run needs {problem}", hint='env.Run("x.log", program, ["-v"])').at(
            *calling_line()
        )
    if timeout is not None and not (type(timeout) in (int, float) and 0 < timeout < float("inf")):
        message = f"the timeout of env.Run must be a number of seconds above 0, not {timeout!r}"
        raise CondbuildError(message).at(*calling_line())
    first = flatten(program)[0]
    with binding.entered():
        if not isinstance(first, Base):
            suffix = env.subst("$PROGSUFFIX")
            first = env.File(env.subst(os.fspath(first)).removesuffix(suffix) + suffix)
        launch = launch_for(binding)
        logs = declare(env, log, first, flatten(args), launch, timeout=timeout)
    env.NoCache(logs)
    binding.build.runs[logs[0]] = launch is not None
    return logs


def launch_for(binding: Binding) -> Launch | None:
    runner = binding.setup.finder.runner(binding.variant, binding.found_toolchain)
    return None if runner is None else Launch(binding.variant, runner, binding.found_toolchain)


def no_runner(binding: Binding) -> str:
    return f"nothing here runs {binding.variant.name} programs ({runners.how_to_get(binding.variant)})"


def declare(
    env: Env,
    log: object,
    program: Node,
    args: Sequence[object],
    launch: Launch | None,
    *,
    is_check: bool = False,
    timeout: float | None = None,
) -> list[Node]:
    files = [arg for arg in args if isinstance(arg, Base)]
    # Arguments that are files are given by their place among the sources, which the variant may move.
    words = [files.index(arg) + 1 if isinstance(arg, Base) else (str(arg),) for arg in args]
    action = _Run(launch, words, no_runner(bound(env)), keeps_errors=not is_check, timeout=timeout)
    builder = SCons.Builder.Builder(
        action=SCons.Action.Action(action, action.describe),
        source_factory=env.fs.Entry,
        source_scanner=SCons.Defaults.DirScanner,
        target_scanner=SCons.Scanner.ScannerBase(lambda node, *_: shared_libraries(node.sources[0])),
    )
    logs: list[Node] = builder(env, [log], [program, *files], **({"SCONF_NODE": True} if is_check else {}))
    env.Depends(logs, env.Value(ascii((launch and launch.runner, words))))
    if timeout is not None:
        env.Depends(logs, env.Value(f"a timeout of {timeout} seconds"))
    return logs


class _Run:
    def __init__(
        self,
        launch: Launch | None,
        words: Sequence[int | tuple[str]],
        excuse: str,
        *,
        keeps_errors: bool,
        timeout: float | None,
    ) -> None:
        self._timeout = timeout
        self._launch, self._words, self._excuse, self._keeps_errors = launch, words, excuse, keeps_errors

    def describe(self, target: list[Node], source: list[Node], env: Env) -> str:
        if self._launch is None:
            return ""
        return f"{shlex.join([*self._launch.runner, *self._argv(source)])} > {shlex.quote(str(target[0]))}"

    def __call__(self, target: list[Node], source: list[Node], env: Env) -> None:
        log = Path(target[0].abspath)
        if self._launch is None:
            log.write_text(f"not run: {self._excuse}\n", encoding="utf-8")
            return
        folders = list(dict.fromkeys(library.dir.abspath for library in shared_libraries(source[0])))
        environ = environment_of(env)
        errors = subprocess.STDOUT if self._keeps_errors else subprocess.DEVNULL
        try:
            with log.open("wb") as output:
                status = self._launch.run(self._argv(source), environ, folders, output, errors, self._timeout)
        except CondbuildError as error:
            raise SCons.Errors.StopError(str(error)) from None
        if status != 0:
            tail = log.read_text(encoding="utf-8", errors="replace").splitlines()[-_SHOWN_LINES:]
            sys.stderr.write("".join(f"{line}\n" for line in tail))
            raise SCons.Errors.StopError(f"{source[0]} {self._how_it_ended(status)}")

    def _how_it_ended(self, status: int | None) -> str:
        if status is None:
            return f"timed out after {self._timeout:g} s, and was ended"
        return f"was killed by signal {-status}" if status < 0 else f"failed with exit status {status}"

    def _argv(self, source: list[Node]) -> list[str]:
        paths = [(node.rfile() if isinstance(node, File) else node.srcnode()).path for node in source]
        return [os.path.join(".", paths[0]), *(paths[w] if isinstance(w, int) else w[0] for w in self._words)]
