"""Builds with nothing to do, against the same matrix written by hand in SCons, and against Ninja."""

from __future__ import annotations

import tempfile
from pathlib import Path

from . import workloads
from .measure import JOBS, Row, best, measure, row, scons

VARIANTS, FILES = 4, 500
_ROUNDS = 5


def run() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder)
        projects = [build_ours(root / "ours"), build_by_hand(root / "by-hand")]
        rounds = [[measure(scons(), project) for project in projects] for _ in range(_ROUNDS)]
        ours, by_hand = best(rounds)
        (root / "ours/CMakeLists.txt").write_text(
            workloads.cmake_script([[f"l{n}"] for n in range(VARIANTS)])
        )
        measure(["cmake", "-GNinja", "-Sours", "-Bninja"], root)
        ninja = measure(["ninja", "-Cninja", f"-j{JOBS}"], root, repeat=_ROUNDS)
    work = describe(VARIANTS, FILES)
    return [row(work, "SCons by hand", ours, by_hand), row(work, "Ninja", ours, ninja)]


def describe(variants: int, files: int) -> str:
    return f"No-op build, {variants} variants of {files:,} files"


def build_ours(folder: Path, variants: int = VARIANTS, files: int = FILES) -> Path:
    flag_sets = [[f"level={level}"] for level in range(variants)]
    return _build(folder, files, workloads.condbuild_script(f"flags={flag_sets}", ""))


def build_by_hand(folder: Path, variants: int = VARIANTS, files: int = FILES) -> Path:
    return _build(folder, files, workloads.handwritten_script(variants))


def _build(folder: Path, files: int, script: str) -> Path:
    workloads.write_sources(folder, files, functions=0)
    (folder / "SConstruct").write_text(script)
    measure(scons(), folder)
    return folder
