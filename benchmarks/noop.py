"""Builds with nothing to do, against the same matrix written by hand in SCons, and against Ninja."""

from __future__ import annotations

import tempfile
from pathlib import Path

from . import workloads
from .measure import JOBS, Cost, Row, measure, row, scons

VARIANTS, FILES = 4, 500
_ROUNDS = 5


def run() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder)
        ours, by_hand = side_by_side(root, VARIANTS, FILES, _ROUNDS)
        (root / "ours/CMakeLists.txt").write_text(
            workloads.cmake_script([[f"l{n}"] for n in range(VARIANTS)])
        )
        measure(["cmake", "-GNinja", "-Sours", "-Bninja"], root)
        ninja = measure(["ninja", "-Cninja", f"-j{JOBS}"], root, repeat=_ROUNDS)
    work = describe(VARIANTS, FILES)
    return [row(work, "SCons by hand", ours, by_hand), row(work, "Ninja", ours, ninja)]


def describe(variants: int, files: int) -> str:
    return f"No-op build, {variants} variants of {files:,} files"


def side_by_side(root: Path, variants: int, files: int, rounds: int) -> tuple[Cost, Cost]:
    """Our cost and that of the script by hand: the best of some rounds, taken in turns."""
    flag_sets = [[f"level={level}"] for level in range(variants)]
    scripts = {
        root / "ours": workloads.condbuild_script(f"flags={flag_sets}", ""),
        root / "by-hand": workloads.handwritten_script(variants),
    }
    for folder, script in scripts.items():
        workloads.write_sources(folder, files, functions=0)
        (folder / "SConstruct").write_text(script)
        measure(scons(), folder)
    costs = [[measure(scons(), folder) for folder in scripts] for _ in range(rounds)]
    return min(ours for ours, _ in costs), min(by_hand for _, by_hand in costs)
