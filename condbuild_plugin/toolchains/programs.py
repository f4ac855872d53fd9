"""Finds programs on this machine, and asks compilers about themselves."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from functools import cache

from ..core.platforms import ARCH_ALIASES
from ..core.variant import Variant

# The words of a target triple that stand for an OS or an architecture of ours.
_TRIPLE_OS = {"windows": ("mingw", "windows"), "darwin": ("darwin", "macos"), "wasip1": ("wasi",)}
_TRIPLE_ARCH = {**ARCH_ALIASES, "powerpc64le": "ppc64le", "loongarch64": "loong64", "riscv32": "riscv"}


@cache
def which(program: str) -> str | None:
    """A program on `PATH`, or beside this Python, where a virtual environment keeps those from wheels."""
    return shutil.which(program) or shutil.which(program, path=os.path.dirname(sys.executable))


@cache
def output(command: tuple[str, ...]) -> str:
    """What a quick command prints, on both streams; empty if it cannot be run or fails."""
    try:
        process = subprocess.run(
            command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=True
        )
    except (OSError, subprocess.CalledProcessError):
        return ""
    return os.fsdecode(process.stdout).strip()


def builds_for(compiler: Sequence[str], variant: Variant) -> bool:
    """Whether a compiler says that it builds for the variant's platform."""
    arch, _, rest = output((*compiler, "-dumpmachine")).partition("-")
    arch = "arm" if arch.startswith(("armv", "thumb")) else _TRIPLE_ARCH.get(arch, arch)
    systems = ("none", "elf", "eabi") if variant.os == "none" else _TRIPLE_OS.get(variant.os, (variant.os,))
    return (
        arch == variant.arch
        and any(system in rest for system in systems)
        and ("musl" in rest) == (variant.abi == "musl")
        and ("msvc" in rest) == (variant.abi == "msvc")
        and "." not in (variant.abi or "")
    )
