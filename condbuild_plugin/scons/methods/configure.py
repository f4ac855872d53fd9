"""Makes `Configure` answer for the target, and keep each variant's answers apart."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any

import SCons.Script

from ...toolchains.finder import HOST
from ..internals import patches
from ..internals.patches import Env
from ..messages import stops_build, warn
from ..state import binding_of
from . import globs, run

_LARGEST_TYPE = 1 << 30


def install() -> None:
    patches.around_configure(_start, _try_run, _type_size)


@stops_build
def _start(original: Callable[..., None], context: Any, env: Env, *args: Any, **keywords: Any) -> None:
    binding = binding_of(env)
    patches.count_checks_for(binding and binding.build)
    keywords |= zip(("custom_tests", "conf_dir", "log_file", "config_h"), args, strict=False)
    patches.deepen_configure(keywords, 3)
    placement = binding and binding.build.placement
    if not binding or not placement:
        original(context, env, **keywords)
        return
    if not SCons.Script.GetOption("silent") and not SCons.Script.GetOption("no_progress"):
        binding.run.once(f"configure checks for {binding.variant.name}")
    keywords.setdefault("log_file", "$CONFIGURELOG")
    with globs.working_folder(binding):
        for name in ("conf_dir", "log_file", "config_h"):
            if keywords.get(name) is not None:
                node = (
                    env.Dir(keywords[name]) if name == "conf_dir" else env.fs.File(env.subst(keywords[name]))
                )
                keywords[name] = placement.target(node).abspath.replace(
                    "$", "$$" if name != "config_h" else "$"
                )
                if name == "log_file":
                    # Otherwise its name is that of the source which it would stand for.
                    env.fs.File(placement.target(node)).duplicate = True
    # SCons opens the log by a path that is relative to its own idea of the current folder.
    fs = env.fs
    script_folder, process_folder = fs.getcwd(), os.getcwd()
    fs.chdir(fs.Top, change_os_dir=True)
    try:
        original(context, env, **keywords)
    finally:
        fs.chdir(script_folder)
        os.chdir(process_folder)


@stops_build
def _try_run(
    original: Callable[..., tuple[int, str]], context: Any, text: str, extension: str
) -> tuple[int, str]:
    binding = binding_of(context.env)
    if binding is None or binding.toolchain is HOST:
        return original(context, text, extension)
    if not context.TryLink(text, extension):
        return 0, ""
    launch = run.launch_for(binding)
    if launch is None:
        warn(f"TryRun cannot run its program, and so fails: {run.no_runner(binding)}")
        return 0, ""
    program = context.lastTarget
    output = context.confdir.File(program.name + ".out")
    if not context.BuildNodes(run.declare(context.env, output, program, [], launch, is_check=True)):
        return 0, ""
    return 1, output.get_text_contents().replace("\r\n", "\n")


def _type_size(
    original: Callable[..., int],
    context: Any,
    type_name: str,
    includes: str = "",
    language: str | None = None,
    expect: int | None = None,
) -> int:
    binding = binding_of(context.env)
    if binding is None or binding.toolchain is HOST or expect is not None:
        return original(context, type_name, includes, language, expect)

    def measure(text: str, extension: str) -> tuple[bool, str]:
        size = _size_by_compiling(context, f"{text}\ntypedef char fits[sizeof({type_name}) <= ", extension)
        return size is None, str(size)

    context.RunProg = measure
    try:
        return original(context, type_name, includes, language, expect)
    finally:
        del context.RunProg


def _size_by_compiling(context: Any, start: str, extension: str) -> int | None:
    """SCons prints a size from a program that it runs. Compiling alone tells it too, with no runner."""
    context.sconf.cached = 1

    def fits(size: int) -> bool:
        return bool(context.TryCompile(f"{start}{size} ? 1 : -1];\n", extension))

    low, high = 0, 8
    if not fits(high):
        if not fits(_LARGEST_TYPE):
            return None
        low, high = high, 2 * high
        while not fits(high):
            low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if fits(middle) else (middle, high)
    return high
