"""Hints for the options that zig refuses: most of GCC's that choose a processor, and some of a linker's."""

from __future__ import annotations

import os
import re
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from functools import cache

from ...core import compiler_command
from .. import diagnostics

# Where LLVM's name for a feature is not GCC's.
_FEATURES = {
    "simd": "neon",
    "fp": "fp_armv8",
    "fp16": "fullfp16",
    "rng": "rand",
    "memtag": "mte",
    "rdma": "rdm",
}


def hint(option: str, compiler: Sequence[str], environ: Mapping[str, str]) -> str | None:
    """What to write for an option that zig refuses. zig itself is asked about both spellings."""
    name, _, value = option.partition("=")
    if name not in ("-march", "-mcpu", "-mtune"):
        return None
    asking = tuple(compiler), tuple(environ.items())
    if _takes(option, *asking):
        return None
    spelling = f"-mcpu={_respelled(value)}"
    if name == "-mtune":
        return f"zig does not take {option}: leave it out under zig"
    if _takes(spelling, *asking):
        return f"zig does not take {option}: its spelling is {spelling}"
    return f"zig does not take {option}: write -mcpu=CPU+FEATURE, with names that `zig targets` lists"


def hint_for_linker(
    arguments: Sequence[str], compiler: Sequence[str], environ: Mapping[str, str]
) -> str | None:
    """zig takes only some of a linker's options, and refuses the others even where it does not link."""
    options = tuple(compiler_command.for_linker(arguments))
    said = _complaint(options, tuple(compiler), tuple(environ.items())) if options else None
    for refusal in diagnostics.refusals_in(said or ""):
        option = refusal.rpartition(": ")[2]
        return f"zig's linker does not take {option}: leave it out under zig, or choose another toolchain"
    return None


def _respelled(value: str) -> str:
    if riscv := re.fullmatch(r"(rv\d+)([a-z]+)((?:_\w+)*)", value):
        letters = riscv[2].replace("g", "imafd").replace("i", "")
        return "+".join([f"generic_{riscv[1]}", *letters, *riscv[3].split("_")[1:]])
    cpu, *features = value.replace(".", "_").split("+")
    if arm := re.fullmatch(r"arm(v\d.*)", cpu):
        cpu = "generic+" + arm[1].replace("-", "").replace("m_", "m")
    words = [cpu.replace("-", "_")]
    for feature in features:
        name = feature.removeprefix("no").replace("-", "_")
        words.append(("-" if feature.startswith("no") else "+") + _FEATURES.get(name, name))
    return "".join(words)


def _takes(option: str, compiler: tuple[str, ...], environ: tuple[tuple[str, str], ...]) -> bool:
    return _complaint((option,), compiler, environ) is None


@cache
def _complaint(
    options: tuple[str, ...], compiler: tuple[str, ...], environ: tuple[tuple[str, str], ...]
) -> str | None:
    """What zig says, if it fails to compile with these options."""
    with tempfile.TemporaryDirectory() as scratch:
        with open(os.path.join(scratch, "probe.c"), "w", encoding="ascii") as file:
            file.write("int probe;\n")
        command = [*compiler, *options, "-c", "probe.c", "-o", "probe.o"]
        process = subprocess.run(
            command, cwd=scratch, env=os.environ | dict(environ), capture_output=True, check=False
        )
    return os.fsdecode(process.stderr) if process.returncode else None
