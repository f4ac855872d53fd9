"""Starts a program under gdb: natively, or through qemu's stub."""

from __future__ import annotations

import os
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from ..core.errors import CondbuildError
from ..core.trace import suppress
from ..core.variant import Variant
from . import gcc, runners
from .launch import Command, Launch
from .programs import which
from .runners import Kind

_SECONDS_BETWEEN_LOOKS = 0.02
_LONGEST_FOLDER = 80
_INSTEAD = {
    Kind.WINE: "wine has its own debugger: winedbg --gdb {}",
    Kind.WASMTIME: "debug the variant for this machine instead",
    Kind.NODE: "node has its own debugger: node --inspect-brk {}",
    Kind.OTHER: "start the runner's own gdb server, and connect gdb to it with {}",
}


def find(launch: Launch) -> str:
    """The gdb for a program. Raises if there can be none."""
    variant = launch.variant
    if launch.kind in _INSTEAD:
        runner = "wasmtime" if launch.kind is Kind.WASMTIME else os.path.basename(launch.runner[0])
        raise CondbuildError(
            f"--gdb works natively and through qemu-user, but {variant.name} runs under {runner}",
            hint=_INSTEAD[launch.kind].format(launch.program),
        )
    names = ["gdb"]
    if launch.kind is Kind.QEMU:
        names = ["gdb-multiarch", f"{gcc.triple(Variant('linux', variant.arch))}-gdb"]
        # Outside Debian and its relatives, the one gdb knows all processors.
        if not os.path.exists("/etc/debian_version"):
            names.append("gdb")
    if found := next(filter(None, map(which, names)), None):
        return found
    hint = f"use lldb {launch.program}" if variant.os == "darwin" else f"install {names[0]}"
    raise CondbuildError(f"no gdb for {variant.name} is installed", hint=hint)


def lacks_information(program: str) -> bool:
    """Whether an ELF program has no debug information, and names no file that has."""
    from elftools.common.exceptions import ELFError
    from elftools.elf.elffile import ELFFile

    with suppress(ELFError), open(program, "rb") as file:
        names = {section.name for section in ELFFile(file).iter_sections()}
        return names.isdisjoint((".debug_info", ".zdebug_info", ".gnu_debuglink"))
    return False


@contextmanager
def around(gdb: str, launch: Launch, program: Command, sources: Sequence[str]) -> Iterator[Command]:
    """The command for gdb, while all that it needs is there. `sources` are folders to look for them in."""
    start = [gdb, "-q", *_settings(f"set directories {os.pathsep.join(sources)}")]
    # gdb itself must not load the program's libraries.
    variable = launch.library_variable
    folders = program.environ.get(variable)
    if launch.kind is Kind.NATIVE:
        settings = _settings(f"set environment {variable}={folders}") if folders else []
        yield Command([*start, *settings, "--args", *program.words], dict(os.environ))
        return
    settings = _settings(f"set sysroot {runners.qemu_root(launch.runner) or os.sep}")
    if folders:
        settings += _settings(f"set solib-search-path {folders}")
    with _stub(program) as socket:
        connect = ["-ex", f"target remote {socket}", "-ex", r"echo The program waits: type continue.\n"]
        yield Command([*start, *settings, *connect, launch.program], dict(os.environ))


def _settings(line: str) -> list[str]:
    return ["-iex", line]


@contextmanager
def _stub(program: Command) -> Iterator[str]:
    """Start qemu, stopped. It listens on a socket in a private folder: at a port, anybody could connect."""
    above = tempfile.gettempdir()
    # A socket's path must be short, and gdb takes one with a colon for a host and a port.
    if len(os.fsencode(above)) > _LONGEST_FOLDER or ":" in above:
        above = "/tmp"
    with tempfile.TemporaryDirectory(prefix="condbuild-", dir=above) as folder:
        socket = os.path.join(folder, "gdb")
        qemu = replace(program, words=[program.words[0], "-g", socket, *program.words[1:]])
        with qemu.starting():
            process = subprocess.Popen(qemu.words, env=qemu.environ)
        with process:
            try:
                while not os.path.exists(socket):
                    if process.poll() is not None:
                        raise CondbuildError(
                            f"{qemu.words[0]} ended before gdb could connect",
                            hint="--gdb needs qemu 5.1 or newer, and a program that it can start",
                        )
                    time.sleep(_SECONDS_BETWEEN_LOOKS)
                yield socket
            finally:
                process.kill()
