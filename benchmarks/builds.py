"""Clean builds, against CMake with Ninja. CMake's own configuring is not counted."""

from __future__ import annotations

import tempfile
from itertools import combinations
from pathlib import Path

from . import workloads
from .measure import JOBS, Cost, Row, measure, row, scons

_FILES, _FUNCTIONS = 60, 24
_FLAGS = ("a", "b", "c")
_COMPILERS = {
    "linux-amd64": "gcc",
    "linux-arm64": "aarch64-linux-gnu-gcc",
    "windows-amd64": "x86_64-w64-mingw32-gcc-posix",
    "none-arm": "arm-none-eabi-gcc",
}


def run() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        return [*_flag_variants(Path(folder, "flags")), _platforms(Path(folder, "platforms"))]


def _flag_variants(root: Path) -> list[Row]:
    flag_sets = [list(flags) for size in range(len(_FLAGS) + 1) for flags in combinations(_FLAGS, size)]
    _write(root, f"flags={flag_sets}", flag_sets)
    work = f"Clean build, {len(flag_sets)} flag variants of {_FILES} files"
    ninja = _ninja(root, "plain", "gcc")
    ours = measure(scons(), root)
    cached = _ninja(root, "cached", "gcc", "-DCMAKE_C_COMPILER_LAUNCHER=ccache")
    return [row(work, "CMake, Ninja", ours, ninja), row(work, "CMake, Ninja, cold ccache", ours, cached)]


def _platforms(root: Path) -> Row:
    _write(root, f"variants={list(_COMPILERS)}", [[]])
    # Half of the peer's builds come before ours and half after, which evens out a drifting machine.
    first, second = list(_COMPILERS.items())[:2], list(_COMPILERS.items())[2:]
    costs = [_ninja(root, name, compiler) for name, compiler in first]
    ours = measure(scons(), root)
    costs += [_ninja(root, name, compiler) for name, compiler in second]
    peer = Cost(sum(cost.seconds for cost in costs), max(cost.megabytes for cost in costs))
    return row(f"Clean build, {len(_COMPILERS)} platforms of {_FILES} files", "CMake, Ninja", ours, peer)


def _write(root: Path, axes: str, flag_sets: list[list[str]]) -> None:
    workloads.write_sources(root, _FILES, functions=_FUNCTIONS, flags=_FLAGS)
    (root / "SConstruct").write_text(workloads.condbuild_script(axes, "-O2"))
    (root / "CMakeLists.txt").write_text(workloads.cmake_script(flag_sets))


def _ninja(root: Path, folder: str, compiler: str, *options: str) -> Cost:
    env = {"CCACHE_DIR": str(root / "ccache")}
    cross = ["-DCMAKE_SYSTEM_NAME=Generic", "-DCMAKE_TRY_COMPILE_TARGET_TYPE=STATIC_LIBRARY"]
    measure(
        ["cmake", "-GNinja", f"-B{folder}", f"-DCMAKE_C_COMPILER={compiler}", *cross, *options], root, env=env
    )
    return measure(["ninja", "-C", folder, f"-j{JOBS}"], root, env=env)
