"""Clean builds, against CMake with Ninja. CMake's own configuring is not counted."""

from __future__ import annotations

import shutil
import tempfile
from itertools import combinations
from pathlib import Path

from . import workloads
from .measure import JOBS, Cost, Row, measure, row, scons

_FILES, _FUNCTIONS = 60, 24
_FLAGS = ("use_a", "use_b", "use_c")
_FLAG_SETS = [list(flags) for size in range(len(_FLAGS) + 1) for flags in combinations(_FLAGS, size)]
_CCACHE, _WITH_CCACHE = "-DCMAKE_C_COMPILER_LAUNCHER=ccache", "CMake, Ninja, cold ccache"
_LEVELS = [[f"level={level}"] for level in range(1, 5)]
_COMPILERS = {
    "linux-amd64": "gcc",
    "linux-arm64": "aarch64-linux-gnu-gcc",
    "windows-amd64": "x86_64-w64-mingw32-gcc-posix",
    "none-arm": "arm-none-eabi-gcc",
}


def run() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        return [
            *_flag_variants(Path(folder, "flags")),
            *_with_debug_information(Path(folder, "debug")),
            _nothing_shared(Path(folder, "levels")),
            _platforms(Path(folder, "platforms")),
        ]


def _flag_variants(root: Path) -> list[Row]:
    _write_flag_variants(root, "-O2")
    work = f"Clean build, {len(_FLAG_SETS)} flag variants of {_FILES} files, `Configure` header, `-MMD`"
    ninja = _ninja(root, "plain", "gcc")
    ours = measure(scons(), root)
    cached = _ninja(root, "cached", "gcc", _CCACHE)
    return [row(work, "CMake, Ninja", ours, ninja), row(work, _WITH_CCACHE, ours, cached)]


def _with_debug_information(root: Path) -> list[Row]:
    _write_flag_variants(root, "-O2 -g")
    shutil.copytree(root, copies := root.with_name("copies"))
    (copies / "SConstruct").write_text(workloads.configuring_script("-O2 -g", axes=None))
    (copies / "condbuild.toml").write_text(f'launcher = "ccache"\n[matrix]\nflags = {_FLAG_SETS}\n')
    ours = measure(scons(), root)
    cached = _ninja(root, "cached", "gcc", "-DCMAKE_C_FLAGS=-g", _CCACHE)
    cache = {"CCACHE_DIR": str(root / "ccache-of-copies")}
    in_copies = measure(["condbuild", "build", "-Q", f"-j{JOBS}"], copies, env=cache)
    return [
        row("The same with `-g`", _WITH_CCACHE, ours, cached),
        row("The same with `-g` in copies, with `launcher=ccache`", _WITH_CCACHE, in_copies, cached),
    ]


def _write_flag_variants(root: Path, options: str) -> None:
    first_line = '#include "config.h"\n'
    workloads.write_sources(root, _FILES, functions=_FUNCTIONS, flags=_FLAGS, first_line=first_line)
    (root / "SConstruct").write_text(workloads.configuring_script(options, f"flags={_FLAG_SETS}"))
    (root / "CMakeLists.txt").write_text(workloads.cmake_script(_FLAG_SETS, configures=True))


def _platforms(root: Path) -> Row:
    workloads.write_sources(root, _FILES, functions=_FUNCTIONS)
    (root / "SConstruct").write_text(
        workloads.condbuild_script(f"variants={list(_COMPILERS)}", "-O2", "Library")
    )
    (root / "CMakeLists.txt").write_text(workloads.cmake_script([[]]))
    # Half of the peer's builds come before ours and half after, which evens out a drifting machine.
    first, second = list(_COMPILERS.items())[:2], list(_COMPILERS.items())[2:]
    costs = [_ninja(root, name, compiler) for name, compiler in first]
    ours = measure(scons(), root)
    costs += [_ninja(root, name, compiler) for name, compiler in second]
    peer = Cost(sum(cost.seconds for cost in costs), max(cost.megabytes for cost in costs))
    return row(f"Clean build, {len(_COMPILERS)} platforms of {_FILES} files", "CMake, Ninja", ours, peer)


def _nothing_shared(root: Path) -> Row:
    """Every file differs between the variants, which only the preprocessor can tell."""
    costs = []
    for turn, shares in enumerate((True, False, False, True)):
        folder = root / str(turn)
        workloads.write_sources(
            folder, _FILES // 2, functions=_FUNCTIONS, first_line="extern int x[LEVEL];\n"
        )
        (folder / "SConstruct").write_text(workloads.condbuild_script(f"flags={_LEVELS}", "-O2", "Library"))
        (folder / "condbuild.toml").write_text(f"share_objects = {str(shares).lower()}\n")
        costs.append(measure(scons(), folder))
    work = f"Clean build, {len(_LEVELS)} flag variants with nothing to share"
    return row(work, "`share_objects = false`", min(costs[0], costs[3]), min(costs[1:3]))


def _ninja(root: Path, folder: str, compiler: str, *options: str) -> Cost:
    env = {"CCACHE_DIR": str(root / "ccache")}
    cross = ["-DCMAKE_SYSTEM_NAME=Generic", "-DCMAKE_TRY_COMPILE_TARGET_TYPE=STATIC_LIBRARY"]
    measure(
        ["cmake", "-GNinja", f"-B{folder}", f"-DCMAKE_C_COMPILER={compiler}", *cross, *options], root, env=env
    )
    return measure(["ninja", "-C", folder, f"-j{JOBS}"], root, env=env)
