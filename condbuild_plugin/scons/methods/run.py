"""`env.Run`: runs a program of any variant, and keeps its output."""

from __future__ import annotations

import hashlib
import os
import shlex
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import SCons.Action
import SCons.Builder
import SCons.Defaults
import SCons.Errors
import SCons.Scanner
from SCons.Node.FS import Base, File
from SCons.Util import flatten

from ...core import verdicts
from ...core.errors import CondbuildError
from ...core.verdicts import Ending, Verdict
from ...toolchains import logs
from ...toolchains.launch import Launch, separator_of
from ..compiling.runtime import shared_libraries
from ..compiling.starting import CannotRun, launch_for, runner_for
from ..environment.spawn import environment_of
from ..internals import Env, Node, notes_on
from ..messages import calling_line, stops_build
from ..state import Binding, ProgramRun, bound

_SIGNATURE = "_CONDBUILD_RUN_ENVIRONMENT"
#: With `ENV=os.environ`, these would run every program again after a `cd`, or under another command of ours.
_CHANGING = ("_", "OLDPWD", "SHLVL", "CONDBUILD_")
_EXAMPLE = 'env.Run("x.log", program, ["-v"])'


@dataclass(frozen=True, kw_only=True)
class Options:
    timeout: float | None = None
    skip_status: int | None = None
    #: Added to the environment's ENV.
    variables: Mapping[str, object] = field(default_factory=dict)
    #: Where the program runs, if not in the project's top folder. True is the log's folder.
    folder: Node | bool = False
    #: For a configure check, whose log has only standard output.
    is_check: bool = False


@stops_build
def run(
    env: Env,
    log: object,
    program: object,
    args: Sequence[object] = (),
    timeout: float | None = None,
    *,
    ENV: Mapping[str, object] | None = None,
    chdir: object = None,
    skip_status: int | None = None,
) -> list[Node]:
    binding = bound(env)
    try:
        _check_program(program, args)
        _check_options(timeout, ENV, chdir, skip_status)
    except CondbuildError as error:
        raise error.at(*calling_line()) from None
    first = flatten(program)[0]
    with binding.entered():
        if not isinstance(first, Base):
            suffix = env.subst("$PROGSUFFIX")
            first = env.File(env.subst(os.fspath(first)).removesuffix(suffix) + suffix)
        folder = _folder(env, chdir)
        options = Options(timeout=timeout, skip_status=skip_status, variables=dict(ENV or {}), folder=folder)
        return declare(env, log, first, flatten(args), options)


def _check_program(program: object, args: object) -> None:
    if isinstance(args, str):
        raise CondbuildError("env.Run needs a list of arguments", hint=_EXAMPLE)
    if not flatten(program):
        raise CondbuildError("env.Run needs a program", hint=_EXAMPLE)


def _check_options(timeout: float | None, variables: object, chdir: object, skip_status: int | None) -> None:
    def wrong(name: str, wanted: str, value: object) -> CondbuildError:
        return CondbuildError(f"the {name} of env.Run must be {wanted}, not {value!r}")

    if timeout is not None and not (type(timeout) in (int, float) and 0 < timeout < float("inf")):
        raise wrong("timeout", "a number of seconds above 0", timeout)
    if skip_status is not None and not (type(skip_status) is int and 0 < skip_status < 256):
        raise wrong("skip_status", "an exit status from 1 to 255", skip_status)
    if not isinstance(chdir, str | os.PathLike | Base | int | None):
        raise wrong("chdir", "a folder, or True for that of the log", chdir)
    if variables is not None and not isinstance(variables, Mapping):
        raise wrong("ENV", "a dict of variables", variables)
    for name, value in (variables or {}).items():
        if not isinstance(name, str) or not name or "=" in name or "\0" in f"{name}{value}":
            raise wrong("ENV", "a dict of variables", {name: value})


def _folder(env: Env, chdir: object) -> Node | bool:
    if not chdir or isinstance(chdir, int):
        return bool(chdir)
    try:
        return env.Dir(os.fspath(chdir) if isinstance(chdir, os.PathLike) else chdir)
    except TypeError:
        raise CondbuildError(f"the chdir of env.Run is a file: {chdir}").at(*calling_line()) from None


def declare(env: Env, log: object, program: Node, args: Sequence[object], options: Options) -> list[Node]:
    binding = bound(env)
    files = [arg for arg in args if isinstance(arg, Base)]
    # Arguments that are files are given by their place among the sources, which the variant may move.
    words = [files.index(arg) + 1 if isinstance(arg, Base) else (str(arg),) for arg in args]
    action = _Run(binding, words, options)
    builder = SCons.Builder.Builder(
        action=SCons.Action.Action(action, action.describe, varlist=[_SIGNATURE]),
        source_factory=env.fs.Entry,
        source_scanner=SCons.Defaults.DirScanner,
        target_scanner=SCons.Scanner.ScannerBase(lambda node, *_: shared_libraries(node.sources[0])),
    )
    overrides = {
        _SIGNATURE: action.digest_of_environment,
        **({"SCONF_NODE": True} if options.is_check else {}),
    }
    made: list[Node] = builder(env, [log], [program, *files], **overrides)
    env.Depends(made, env.Value(ascii((action.runner, words))))
    if options.timeout is not None:
        env.Depends(made, env.Value(f"a timeout of {options.timeout} seconds"))
    if options.folder or options.skip_status:
        folder = options.folder if isinstance(options.folder, bool) else options.folder.path
        env.Depends(made, env.Value(f"runs in {folder!a}, and is skipped by {options.skip_status}"))
    if not options.is_check:
        env.NoCache(made)
        binding.build.runs[made[0]] = action.record
    return made


class _Run:
    def __init__(self, binding: Binding, words: Sequence[int | tuple[str]], options: Options) -> None:
        self._binding, self._words, self._options = binding, words, options
        self._found = runner = runner_for(binding)
        self.runner = None if isinstance(runner, CannotRun) else runner
        self.record = ProgramRun(Ending(Verdict.NOT_RUN, str(runner)) if self.runner is None else None)

    def digest_of_environment(self, target: object, source: object, env: Env, for_signature: bool) -> str:
        """SCons asks as it builds, so this sees what a script changes after the call."""
        variables = sorted(item for item in self._environ(env).items() if not item[0].startswith(_CHANGING))
        facts: list[object] = [*variables, *self._given_folders(env).items()]
        # With another shared library, a link often gives the same bytes.
        if (libraries := self._binding.build.libraries) and libraries.linked:
            facts += [libraries.linked, libraries.libraries_identity()]
        return hashlib.sha256(ascii(facts).encode()).hexdigest()

    def describe(self, target: list[Node], source: list[Node], env: Env) -> str:
        if self.runner is None:
            return ""
        paths = [_file(node).path for node in source]
        words = [*self.runner, os.path.join(os.curdir, paths[0]), *self._arguments(paths)]
        line = f"{shlex.join(words)} > {shlex.quote(str(target[0]))}"
        if folder := self._folder(target[0]):
            return f"{line}  # in {os.path.relpath(folder, self._binding.build.place.top.abspath)}"
        return line

    def __call__(self, target: list[Node], source: list[Node], env: Env) -> None:
        log, launch = target[0], launch_for(source[0], self._binding, self._found)
        if isinstance(launch, CannotRun):
            Path(log.abspath).write_text(f"not run: {launch}\n", encoding="utf-8")
            ending = Ending(Verdict.NOT_RUN, str(launch))
        else:
            ending = self._try(launch, log, source, env)
        self.record.ending = ending
        if ending.verdict is Verdict.FAILED or (self._options.is_check and ending.verdict is Verdict.NOT_RUN):
            if not self.record.is_reported_by_command:
                sys.stderr.write(logs.excerpt(log.abspath, log.path))
            raise SCons.Errors.StopError(f"{source[0]} {ending.reason}")
        # What was lacking may be there the next time, and SCons would not notice.
        notes_on(log).is_provisional = ending.verdict is not Verdict.PASSED and self.runner is not None

    def _try(self, launch: Launch, log: Node, source: list[Node], env: Env) -> Ending:
        options, folder = self._options, self._folder(log)
        paths = [_path_from(folder, _file(node)) for node in source]
        launch = replace(launch, first_folders=self._given_folders(env).get(launch.library_variable, ()))
        environ = launch.unattended(self._environ(env))
        errors = subprocess.DEVNULL if options.is_check else subprocess.STDOUT
        with open(log.abspath, "wb") as output:
            if folder and not os.path.isdir(folder):
                return Ending(Verdict.FAILED, f"cannot run in {folder}: there is no such folder")
            try:
                with launch.command(self._arguments(paths), environ, folder, paths[1:]) as command:
                    started = time.monotonic()
                    status = command.run(output, errors, options.timeout)
            except CondbuildError as error:
                return Ending(Verdict.FAILED, f"failed: {error.message}")
        ending = verdicts.of_status(status, time.monotonic() - started, options.timeout, options.skip_status)
        if ending.verdict is Verdict.FAILED and launch.missing:
            lacking = f"; it needs {', '.join(launch.missing)}, which the build has not found"
            return replace(ending, reason=ending.reason + lacking)
        return ending

    def _environ(self, env: Env) -> dict[str, str]:
        return environment_of(env.Override({"ENV": {**env["ENV"], **self._options.variables}}))

    def _given_folders(self, env: Env) -> dict[str, list[str]]:
        """What the call itself adds to search paths. An inherited folder may have an older library."""
        given = {}
        for name in sorted(name for name in self._options.variables if name.endswith("PATH")):
            separator = separator_of(name)
            others = (each.get(name, "").split(separator) for each in (os.environ, environment_of(env)))
            inherited = {folder for folders in others for folder in folders}
            folders = self._environ(env).get(name, "").split(separator)
            given[name] = [folder for folder in folders if folder not in inherited]
        return given

    def _folder(self, log: Node) -> str | None:
        folder = self._options.folder
        if isinstance(folder, bool):
            return log.dir.abspath if folder else None
        return self._binding.build.place.working_folder(folder)

    def _arguments(self, paths: Sequence[str]) -> list[str]:
        """`paths` are those of the sources."""
        return [paths[word] if isinstance(word, int) else word[0] for word in self._words]


def _file(node: Node) -> Node:
    return node.rfile() if isinstance(node, File) else node.srcnode()


def _path_from(folder: str | None, node: Node) -> str:
    if folder is None:
        return node.path
    try:
        return os.path.relpath(
            os.path.join(os.path.realpath(node.dir.abspath), node.name), os.path.realpath(folder)
        )
    except ValueError:  # on another drive
        return node.abspath
