"""Builds with no file or one file changed, against the same matrix by hand in SCons, and against Ninja."""

from __future__ import annotations

import tempfile
from collections.abc import Sequence
from pathlib import Path

from . import workloads
from .measure import JOBS, Cost, Row, best, measure, row, scons

VARIANTS, FILES = 4, 500
_ROUNDS = 7


def run() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        return [*_against_peers(Path(folder)), _growth(Path(folder))]


def _against_peers(root: Path) -> list[Row]:
    runs = [(scons(), build_ours(root / "ours")), (scons(), build_by_hand(root / "by-hand"))]
    runs.append((["ninja", "-Cbuild", f"-j{JOBS}"], build_with_ninja(root / "ninja")))
    rows = []
    for work, step in ((describe(VARIANTS, FILES), measure), ("One file edited, the same project", edited)):
        ours, by_hand, ninja = best([[step(*each) for each in runs] for _ in range(_ROUNDS)])
        rows += [row(work, "SCons by hand", ours, by_hand), row(work, "Ninja", ours, ninja)]
    return rows


def _growth(root: Path) -> Row:
    projects = [build_ours(root / str(files), files=files) for files in (3000, 300)]
    costs = best([[edited(scons(), project) for project in projects] for _ in range(_ROUNDS)])
    return row("One file edited among 3,000", "itself among 300", *costs)


def edited(command: Sequence[str], project: Path) -> Cost:
    workloads.edit(project)
    return measure(command, project)


def build_with_ninja(folder: Path, variants: int = VARIANTS, files: int = FILES) -> Path:
    workloads.write_sources(folder, files, functions=0)
    flag_sets = [[f"l{level}"] for level in range(variants)]
    (folder / "CMakeLists.txt").write_text(workloads.cmake_script(flag_sets, links=True))
    measure(["cmake", "-GNinja", "-Bbuild"], folder)
    measure(["ninja", "-Cbuild", f"-j{JOBS}"], folder)
    return folder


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
