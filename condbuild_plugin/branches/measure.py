"""Runs each variant's preprocessor over marked copies, to see which branches it compiles."""

from __future__ import annotations

import filecmp
import os
import re
import shlex
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cache
from itertools import takewhile
from pathlib import Path

from ..core import compiler_command
from ..core.errors import CondbuildError
from ..core.paths import is_below
from ..core.trace import suppress
from ..project import paths
from ..project.commands_record import INCLUDE_PATHS
from . import marking
from .builds import BuiltVariant, Command
from .directives import Branch
from .files import SourceFiles, contents, is_preprocessed, shown_path
from .mirror import MarkedMirror

#: Is told how many commands are done, and of how many.
Progress = Callable[[int, int], None]

_ENTERED = re.compile(rb'\n# 1 "([^<\n][^\n]*)" 1')
_ESCAPE = re.compile(rb"\\([0-7]{3}|.)")
_AGAIN = "build again"


@dataclass
class Measurement:
    #: The files that were looked at.
    paths: list[str]
    #: The names of the variants that compile each branch.
    variants: dict[Branch, set[str]] = field(default_factory=lambda: defaultdict(set))
    #: Each is a reason why a branch may be compiled although it is not counted.
    problems: list[CondbuildError] = field(default_factory=list)


def measure(
    files: SourceFiles,
    chosen: Sequence[str],
    builds: Sequence[BuiltVariant],
    *,
    more: bool,
    jobs: int,
    progress: Progress,
) -> Measurement:
    """With `more`, whatever else of the project the chosen files turn out to include is measured too."""
    result = Measurement(list(chosen))
    pending = [(b, command) for b in builds for command in b.commands if _is_preprocessed(command)]
    for built, command in pending:
        if not os.path.isdir(command.directory):
            message = f"{built.name} was compiled in {command.directory}, which is gone"
            raise CondbuildError(message, hint=_AGAIN)
    while pending:
        with tempfile.TemporaryDirectory(prefix="condbuild-") as scratch:
            attempt = _Attempt(files, result, builds, os.path.realpath(scratch))
            pending = attempt.run(pending, more, jobs, progress)
    result.paths.sort()
    return result


def _is_preprocessed(command: Command) -> bool:
    return is_preprocessed(command.source) or (
        "-x" in command.arguments and "assembler" not in command.arguments
    )


class _Originals:
    """Tells which of the project's files another is, or is a link to, or a copy of."""

    def __init__(self, originals: Sequence[str]) -> None:
        self._by_inode: dict[tuple[int, int] | None, list[str]] = defaultdict(list)
        self._by_name: dict[str, list[str]] = defaultdict(list)
        for path in originals:
            self._by_inode[_inode(path)].append(path)
            self._by_name[os.path.basename(path)].append(path)

    def has_name_of(self, path: str) -> bool:
        return os.path.basename(path) in self._by_name

    def same_as(self, path: str) -> list[str]:
        inode = _inode(path)
        return self._by_inode.get(inode, []) if inode else []

    def of(self, path: str) -> str | None:
        """`VariantDir` and `condbuild build` compile copies, whose paths end as those of the originals do."""
        if same := self.same_as(path):
            return same[0]
        namesakes = self._by_name.get(os.path.basename(path), ()) if os.path.isfile(path) else ()
        nearest = sorted(namesakes, key=lambda other: -_common_ending(path, other))
        return next((other for other in nearest if filecmp.cmp(path, other, shallow=False)), None)


def _common_ending(first: str, second: str) -> int:
    """How many of their last folders and names two paths share."""
    pairs = zip(reversed(Path(first).parts), reversed(Path(second).parts), strict=False)
    return len(list(takewhile(lambda pair: pair[0] == pair[1], pairs)))


def _inode(path: str) -> tuple[int, int] | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_dev, status.st_ino


class _Attempt:
    """One mirror, with the files that are known so far."""

    def __init__(
        self, files: SourceFiles, result: Measurement, builds: Sequence[BuiltVariant], scratch: str
    ) -> None:
        self._files, self._result, self._scratch = files, result, scratch
        self._measured = set(result.paths)
        self._originals = _Originals(list(dict.fromkeys([*result.paths, *files.everything])))
        self._original = cache(self._originals.of)
        directories = {command.directory for built in builds for command in built.commands}
        areas = {files.project.root, *(built.folder for built in builds), *directories}
        if any(built.folder == files.project.root for built in builds):
            # A script's own VariantDir is likely to be there.
            areas.add(files.project.build_dir)
        areas.update(os.path.dirname(command.source) for built in builds for command in built.commands)
        self._mirror = MarkedMirror(
            os.path.join(scratch, "tree"), areas, lambda f: paths.is_walked(files.project, f)
        )
        #: The branches that each mark stands for: several, where a file has several names.
        self._marks: list[tuple[Branch, ...]] = []
        self._mirror.make(self._copies())
        self._redirected = cache(self._mirror.redirected)
        self._unmarked = cache(self._unmarked_original)
        self._result.problems += (error for built in builds for error in self._stale_copies(built))

    def run(
        self, commands: Sequence[tuple[BuiltVariant, Command]], more: bool, jobs: int, progress: Progress
    ) -> list[tuple[BuiltVariant, Command]]:
        """Gives the commands to run again, because they read a file that nobody had thought of."""
        again = []
        pool = ThreadPoolExecutor(jobs)
        try:
            answers = pool.map(self._preprocess, (command for _, command in commands))
            for done, ((built, command), answer) in enumerate(zip(commands, answers, strict=True), 1):
                progress(done, len(commands))
                if isinstance(answer, str):
                    source = shown_path(self._original(command.source) or command.source)
                    message = f"{built.name} cannot preprocess it, so it is not counted:\n{answer}"
                    hint = f"correct that and {_AGAIN}, or delete the variant's folder if it is an old one"
                    self._result.problems.append(CondbuildError(message, hint=hint, path=source))
                    continue
                marks, unmarked = answer
                for mark in marks:
                    for branch in self._marks[mark]:
                        self._result.variants[branch].add(built.name)
                self._result.problems += map(_bypassed, sorted(unmarked & self._measured))
                if more and unmarked - self._measured and self._original(command.source) in self._measured:
                    self._result.paths += unmarked.difference(self._result.paths)
                    again.append((built, command))
        finally:
            pool.shutdown(cancel_futures=True)
        return again

    def _copies(self) -> dict[str, str]:
        copies: dict[str, str] = {}
        for path in self._result.paths:
            if self._original(path) == path and (outline := self._files.outline(path)).branches:
                copy = copies[path] = os.path.join(self._scratch, f"{len(copies)}-{os.path.basename(path)}")
                Path(copy).write_bytes(marking.marked(contents(path), outline, len(self._marks)))
                names = [name for name in self._originals.same_as(path) if name in self._measured]
                self._marks += zip(*(self._files.outline(name).branches for name in names), strict=True)
        placed = {os.path.realpath(path): copy for path, copy in copies.items()}
        for path in filter(self._originals.has_name_of, self._mirror.paths):
            if (original := self._original(path)) in copies:
                placed[path] = copies[original]
        return placed

    def _stale_copies(self, built: BuiltVariant) -> Iterator[CondbuildError]:
        """A variant that is built in a copy of the project knows nothing of later edits."""
        root = self._files.project.root
        if built.folder != root and any(is_below(each.directory, built.folder) for each in built.commands):
            for path in self._result.paths:
                copy = os.path.join(built.top, os.path.relpath(path, root))
                is_other = os.path.isfile(copy) and not filecmp.cmp(path, copy, shallow=False)
                if is_other and os.path.getmtime(copy) < os.path.getmtime(path):
                    message = f"has changed since {built.name} was built"
                    yield CondbuildError(message, hint=_AGAIN, path=shown_path(path))

    def _preprocess(self, command: Command) -> tuple[set[int], set[str]] | str:
        """The marks that were reached and the project's files that had none, or else what went wrong."""
        program, *arguments = command.arguments
        if os.path.basename(program).lower().removesuffix(".exe") in ("cl", "clang-cl"):
            raise CondbuildError(
                "Visual Studio's compiler cannot be asked for its branches", hint="build with abi=gnu"
            )
        folder = self._mirror.place(os.path.realpath(command.directory))
        words = [program, *map(self._redirected, _without_outputs(arguments, command.directory))]
        environ = dict(command.environ)
        for name in INCLUDE_PATHS & environ.keys():
            environ[name] = os.pathsep.join(map(self._redirected, environ[name].split(os.pathsep)))
        if any(map(compiler_command.adds_system_folder, words)) or INCLUDE_PATHS & environ.keys():
            words += _keeping_links(program, folder, environ.get("PATH", os.defpath))
        try:
            # Through a pipe, the output would wake this thread for every few kilobytes.
            with tempfile.TemporaryFile(dir=self._scratch) as sink:
                process = subprocess.run(
                    [*words, "-E", "-dD", "-w"],
                    cwd=folder,
                    env=environ,
                    stdin=subprocess.DEVNULL,
                    stdout=sink,
                    stderr=subprocess.PIPE,
                    check=False,
                )
                sink.seek(0)
                output = sink.read()
        except OSError as error:
            raise CondbuildError(f"cannot start {program}: {error.strerror}", hint=_AGAIN) from None
        if process.returncode:
            lines = self._mirror.outside(os.fsdecode(process.stderr)).splitlines()
            return "\n".join(f"    {line}" for line in lines[:10])
        entered = (self._unmarked(folder, name) for name in set(_ENTERED.findall(output)))
        return marking.marks_in(output), {path for path in entered if path}

    def _unmarked_original(self, folder: str, quoted: bytes) -> str | None:
        name = _ESCAPE.sub(lambda m: bytes([int(m[1], 8)]) if len(m[1]) == 3 else m[1], quoted)
        path = os.path.join(folder, os.fsdecode(name))
        if not self._originals.has_name_of(path) and not self._originals.same_as(path):
            return None
        real, project = os.path.realpath(path), self._files.project
        # A library that is installed may be the same as the project's copy of it, and is still another file.
        is_ours = any(is_below(real, os.path.realpath(top)) for top in (project.root, project.build_dir))
        original = self._original(real) if is_ours or self._originals.same_as(real) else None
        return original if original and self._files.outline(original).branches else None


@cache
def _keeping_links(program: str, folder: str, path: str) -> list[str]:
    """GCC follows the links to system headers, out of the mirror, unless told not to. Others refuse that."""
    option = "-fno-canonical-system-headers"
    command = [program, option, "-E", "-xc", os.devnull]
    with suppress(OSError, subprocess.CalledProcessError):
        subprocess.run(command, cwd=folder, env=os.environ | {"PATH": path}, capture_output=True, check=True)
        return [option]
    return []


def _bypassed(path: str) -> CondbuildError:
    return CondbuildError(
        "is included by an absolute path, where it cannot be measured",
        hint="include it by a relative name, from a folder in CPPPATH",
        path=shown_path(path),
    )


def _without_outputs(arguments: Sequence[str], directory: str) -> Iterator[str]:
    """Response files are read, since they may name outputs too."""
    for word in compiler_command.without_outputs(arguments):
        if word.startswith("@") and os.path.isfile(path := os.path.join(directory, word[1:])):
            yield from _without_outputs(shlex.split(os.fsdecode(contents(path))), directory)
        else:
            yield word
