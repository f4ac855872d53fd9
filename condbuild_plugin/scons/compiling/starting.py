"""Puts together how a variant's built program is started: its runner, and what it needs."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from ...toolchains import runners
from ...toolchains.launch import Launch
from ..internals import Node
from ..state import Binding
from . import runtime


@dataclass(frozen=True)
class CannotRun:
    """Nothing on this machine runs a program."""

    reason: str
    way_out: str

    def __str__(self) -> str:
        return f"{self.reason} ({self.way_out})"


def runner_for(binding: Binding) -> list[str] | CannotRun:
    """Known before anything is built."""
    variant = binding.variant
    runner = binding.setup.finder.runner(variant, binding.found_toolchain)
    if runner is None:
        return CannotRun(f"nothing here runs {variant.name} programs", runners.how_to_get(variant))
    return runner


def launch_for(program: Node, binding: Binding, runner: list[str] | CannotRun) -> Launch | CannotRun:
    """For a program that is on disk."""
    variant, toolchain = binding.variant, binding.found_toolchain
    if isinstance(runner, CannotRun):
        return runner
    needs = runtime.needs_of(program, binding.build)
    if needs.interpreter and runners.lacks_loader(runner, variant, needs.interpreter):
        return CannotRun(
            f"this machine lacks {needs.interpreter}, which loads the programs of {variant.name}",
            runners.how_to_get_loader(variant),
        )
    if clash := next(runtime.namesakes_beside(program, needs, binding.build), None):
        return CannotRun(clash.message, clash.hint or "")
    folders = [library.dir.abspath for library in runtime.shared_libraries(program)]
    if toolchain:
        folders += toolchain.runtime_folders(variant)
        folders += _in_sysroot(toolchain.sysroot, needs.system.values())
    return Launch(
        variant=variant,
        runner=_from_project(runner, binding.build.place.top.abspath),
        program=_script_of(program).rfile().abspath,
        libraries=needs.libraries,
        missing=needs.missing,
        more_folders=folders,
    )


def _in_sysroot(sysroot: str | None, libraries: Iterable[Path | None]) -> list[str]:
    """The folders of a sysroot's libraries, but for the C library's: that works only with its own loader."""
    if not sysroot:
        return []
    root = Path(sysroot).resolve()
    folders = dict.fromkeys(path.parent.resolve() for path in libraries if path)
    return [str(each) for each in folders if each.is_relative_to(root) and not any(each.glob("libc.so*"))]


def _from_project(runner: list[str], top: str) -> list[str]:
    """A runner such as `tools/run.sh` is found whichever folder the program runs in."""
    if runner and os.path.dirname(runner[0]):
        return [os.path.join(top, runner[0]), *runner[1:]]
    return runner


def _script_of(program: Node) -> Node:
    """Of a web page, node runs the script."""
    if program.suffix != ".html":
        return program
    return next((node for node in runtime.side_files(program) if node.suffix == ".js"), program)
