"""Makes `Configure` answer for the target, and keep each variant's answers apart."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from functools import partial

import SCons.Script

from ...toolchains.host import HOST
from ..compiling.starting import CannotRun, runner_for
from ..internals import Env, Node, nodes, targets
from ..internals import configure as contexts
from ..internals.configure import Check, Context, TryRun
from ..kinds import Kind
from ..messages import builds_nothing, stops_build, warn
from ..overlay.executor import Step, VariantExecutor
from ..overlay.overlay import reading, set_to
from ..places import InOverlay
from ..state import Build, binding_of
from . import failed_checks, run
from .common_targets import conflict

_LARGEST_TYPE = 1 << 30


def install() -> None:
    contexts.around_start(partial(_start, contexts.CheckCounts()))
    contexts.around_check(failed_checks.around_check)
    contexts.read_headers_anew()
    contexts.around_try_run(_try_run)
    contexts.around_type_size(_type_size)


def note_check(build: Build, made: Sequence[Node], kind: Kind | None) -> None:
    """A check sees the files that its variant has declared so far, and builds those that it needs."""
    overlay = build.place.overlay if isinstance(build.place, InOverlay) else None
    if build.previewed != len(build.targets):
        build.previewed = len(build.targets)
        if overlay:
            build.setup.run.overlays.preview(overlay, {node for node, its in build.targets.items() if its})
        for target, its in build.targets.items():
            targets.keep_executor(target)
            if overlay and targets.env_of(target):
                VariantExecutor.carry_out(target, Step(overlay, its not in (None, Kind.STATIC_LIBRARY)))
    if overlay and overlay.tree and kind:
        VariantExecutor.carry_out(made[0], Step(overlay, is_toolchains=True))


def compare_headers(build: Build) -> None:
    """After a variant's script: a `config_h` outside the variants' folders can have only one text."""
    for header in build.shared_headers:
        text = build.shared_headers[header] = contexts.header_texts().get(header, "")
        for other in build.setup.run.builds.values():
            if other.shared_headers.get(header, text) != text:
                raise conflict(header, other, build)


@stops_build
def _start(
    counts: contexts.CheckCounts, start: Callable[[], None], env: Env, keywords: dict[str, object]
) -> None:
    binding = binding_of(env)
    if not binding or not binding.build.place.moves_targets:
        # These share a folder with the checks of environments that have no variant.
        counts.count_for(None)
        start()
        return
    counts.count_for(binding.build)
    if not SCons.Script.GetOption("silent") and not SCons.Script.GetOption("no_progress"):
        binding.run.once(f"configure checks for {binding.variant.name}")
    with binding.entered():
        keywords |= _own_files(env, binding.build, keywords)
    # SCons opens the log by a path that is relative to its own idea of the current folder.
    fs = env.fs
    script_folder, process_folder = fs.getcwd(), os.getcwd()
    fs.chdir(fs.Top, change_os_dir=True)
    try:
        with set_to(reading, None):
            start()
    finally:
        fs.chdir(script_folder)
        os.chdir(process_folder)


def _own_files(env: Env, build: Build, given: Mapping[str, object]) -> dict[str, object]:
    """The arguments of `Configure` that put its folder, its log and its header among a variant's outputs."""
    place = build.place
    folder = place.target(env.Dir(given.get("conf_dir", "$CONFIGUREDIR")))
    own: dict[str, object] = {"conf_dir": folder.abspath.replace("$", "$$")}
    if (name := given.get("log_file", "$CONFIGURELOG")) is not None:
        log = place.target(env.fs.File(env.subst(name)))
        if not builds_nothing():
            os.makedirs(log.dir.abspath, exist_ok=True)
        nodes.show_own_path(log)
        own["log_file"] = log.abspath.replace("$", "$$")
    if (name := given.get("config_h")) is not None:
        header = own["config_h"] = place.target(env.fs.File(env.subst(name)))
        if not header.is_under(place.outputs) and header not in build.shared_headers:
            build.shared_headers[header] = contexts.header_texts()[header] = ""
    return own


@stops_build
def _try_run(original: TryRun, context: Context, text: str, extension: str) -> tuple[int, str]:
    binding = binding_of(context.env)
    if binding is None or binding.toolchain is HOST:
        return original(context, text, extension)
    if not context.TryLink(text, extension):
        return 0, ""
    if isinstance(runner := runner_for(binding), CannotRun):
        warn(f"TryRun cannot run its program, and so fails: {runner}")
        return 0, ""
    program = context.lastTarget
    output = context.confdir.File(program.name + ".out")
    if not context.BuildNodes(run.declare(context.env, output, program, [], run.Options(is_check=True))):
        return 0, ""
    return 1, output.get_text_contents().replace("\r\n", "\n")


def _type_size(measure: Callable[[], int], check: Check, type_name: str) -> int:
    binding = binding_of(check.env)
    if binding is None or binding.toolchain is HOST:
        return measure()

    def answer(text: str, extension: str) -> tuple[bool, str]:
        size = _size_by_compiling(check, f"{text}\ntypedef char fits[sizeof({type_name}) <= ", extension)
        return size is None, str(size)

    with contexts.without_running(check, answer):
        return measure()


def _size_by_compiling(check: Check, start: str, extension: str) -> int | None:
    """SCons prints a size from a program that it runs. Compiling alone tells it too, with no runner."""

    def fits(size: int) -> bool:
        return bool(check.TryCompile(f"{start}{size} ? 1 : -1];\n", extension))

    low, high = 0, 8
    if not fits(high):
        if not fits(_LARGEST_TYPE):
            return None
        low, high = high, 2 * high
        while not fits(high):
            low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        if fits(middle):
            high = middle
        else:
            low = middle
    return high
