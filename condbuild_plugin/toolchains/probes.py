"""Asks the compiler of a compile or a link what it lacks. A command's own output is not ours to read."""

from __future__ import annotations

import os
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

from ..core import compiler_command
from ..core.compiler_command import Role
from ..core.trace import suppress, trace
from . import diagnostics, output
from .base import GccLike, Job
from .diagnostics import Lack, Missing

_KEPT_IN_A_LINK = ("--sysroot=", "-static", "-nostdlib", "-fuse-ld=")

#: For each trial link so far, the libraries that it did not find.
_absent: dict[tuple[str, ...], list[str]] = {}


@dataclass(frozen=True)
class Probe:
    toolchain: GccLike
    job: Job
    #: The words that take the shell to the job's folder.
    entering: Sequence[str]

    def missing(self) -> list[Missing]:
        """After the job has failed."""
        if self.job.links:
            names = compiler_command.libraries(self.job.arguments)
            return [Missing(Lack.LIBRARY, name) for name in self.absent_libraries(names)]
        return self._missing_headers()

    def absent_libraries(self, names: Sequence[str]) -> list[str]:
        """Those that the job's linker surely does not find. Some linkers stop at the first."""
        # What a shell or a file adds to the command may be the folder that has them.
        if any("`" in word or "$(" in word or word.startswith("@") for word in self.job.arguments):
            return []
        absent: list[str] = []
        while (rest := [name for name in names if name not in absent]) and (more := self._not_found(rest)):
            absent += more
        return absent

    def _not_found(self, names: Sequence[str]) -> list[str]:
        arguments = self.job.arguments[len(self.entering) :]
        options = [
            *output.choosing_options(arguments),
            *(word for word in arguments if word.startswith(_KEPT_IN_A_LINK)),
            *(f"-L{folder}" for folder in compiler_command.values(arguments, Role.LIBRARY_FOLDER)),
            *(f"-l{name}" for name in names),
        ]
        linker = takewhile(lambda word: not word.startswith("-"), self._command)
        words = (*self.entering, *linker, *map(self._word, options))
        if words not in _absent:
            with tempfile.TemporaryDirectory() as scratch:
                source, program = os.path.join(scratch, "probe.c"), os.path.join(scratch, "probe.out")
                with open(source, "w", encoding="ascii") as file:
                    file.write("int main(void) { return 0; }\n")
                said = self._output([*words, "-o", self.job.quote(program), self.job.quote(source)])
            _absent[words] = [each.name for each in diagnostics.missing_in(said) if each.name in names]
        return _absent[words]

    def _missing_headers(self) -> list[Missing]:
        command = self._command
        if not compiler_command.only_compiles(command) or not compiler_command.is_one_plain_command(command):
            return []
        with tempfile.TemporaryDirectory() as scratch:
            preprocess = ["-E", "-v", "-o", self.job.quote(os.path.join(scratch, "probe.i"))]
            said = self._output([*self.entering, *compiler_command.without_outputs(command), *preprocess])
        found = []
        for header in diagnostics.missing_in(said):
            folders = [os.path.dirname(header.includer), *diagnostics.searched_for_headers(said)]
            spellings = (_on_disk(os.path.join(self.job.folder, each), header.name) for each in folders)
            other = next((each for each in spellings if each and each != header.name), "")
            found.append(replace(header, on_disk=other))
        return found

    @property
    def _command(self) -> Sequence[str]:
        return self.job.words[len(self.entering) :]

    def _word(self, argument: str) -> str:
        return self.job.quote(argument) if " " in argument else argument

    def _output(self, words: Sequence[str]) -> str:
        said = []

        def run(words: Sequence[str], more: Mapping[str, str]) -> int:
            trace("asking the compiler: %s", " ".join(words))
            process = subprocess.run(
                " ".join(words),
                shell=True,
                env={**self.job.environ, **more, "LC_ALL": "C"},
                stdin=subprocess.DEVNULL,
                capture_output=True,
                check=False,
            )
            said.append(os.fsdecode(process.stdout + process.stderr))
            return process.returncode

        with suppress(OSError):
            self.toolchain.run(replace(self.job, words=words, hint=lambda line: None, is_check=True), run)
        return "".join(said)


def _on_disk(folder: str, name: str) -> str:
    """How a path below a folder is spelled, if case does not count. Empty if there is none."""
    parts: list[str] = []
    for part in name.split("/"):
        try:
            entries = [os.curdir, os.pardir, *os.listdir(os.path.join(folder, *parts))]
        except OSError:
            return ""
        alike = [entry for entry in entries if entry.lower() == part.lower()]
        if not alike:
            return ""
        parts.append(part if part in alike else alike[0])
    return "/".join(parts)
