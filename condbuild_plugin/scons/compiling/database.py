"""`compile_commands.json`, for editors: one for each variant, with only that variant's files."""

from __future__ import annotations

import hashlib
import json
import os
import shlex
import subprocess
from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from pathlib import Path

import SCons.Environment
import SCons.Script

from ...core.errors import CondbuildError
from ...toolchains.zig import Zig
from ..internals.patches import Node
from ..messages import builds_nothing
from ..state import Build, bound
from .recipe import Recipe

NAME = "compile_commands.json"
_STAMP = ".compile_commands.stamp"


def provide(build: Build, objects: Sequence[tuple[Node, Recipe]]) -> None:
    """A variant's folder always has one. The source tree gets one only from `scons compile_commands.json`."""
    if not objects:
        return
    top = objects[0][0].fs.Top
    asked = NAME in SCons.Script.COMMAND_LINE_TARGETS and not top.File(NAME).has_builder()
    if build.placement is None and not asked:
        return
    folder = build.placement.root if build.placement else top
    if folder.File(NAME).has_builder():
        return
    env = _plain_environment()
    if asked:
        env.Alias(NAME, [], [])
    stamp = Path(folder.abspath, _STAMP) if build.placement else None
    if stamp:
        made = [os.path.join(folder.abspath, NAME), str(stamp)]
        env.Clean(objects[0][0], [path.replace("$", "$$") for path in made])
    if not builds_nothing():
        _write(Path(folder.abspath, NAME), stamp, top.abspath, objects)


@cache
def _plain_environment() -> SCons.Environment.Base:
    return SCons.Environment.Base(tools=[])


def _write(path: Path, stamp: Path | None, top: str, objects: Sequence[tuple[Node, Recipe]]) -> None:
    commands = [(target, recipe, recipe.arguments(target)) for target, recipe in objects]
    digest = hashlib.sha256(ascii((top, [argv for _, _, argv in commands])).encode()).hexdigest()
    if stamp and path.exists() and stamp.exists() and stamp.read_text() == digest:
        return
    entries = [
        {
            "directory": top,
            "file": target.sources[0].rfile().abspath,
            "output": target.abspath,
            "arguments": _for_clangd(recipe, argv),
        }
        for target, recipe, argv in commands
    ]
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        # An editor may read it at any moment, and another build may write it.
        draft = path.with_name(f".{NAME}.{os.getpid()}")
        draft.write_text("[\n" + ",\n".join(map(json.dumps, entries)) + "\n]\n", encoding="utf-8")
        draft.replace(path)
        if stamp:
            stamp.write_text(digest)
    except OSError as error:
        raise CondbuildError(f"cannot be written: {error.strerror}", path=str(path)) from None


def _for_clangd(recipe: Recipe, argv: list[str]) -> list[str]:
    """clangd knows neither `zig cc` nor where zig keeps its headers, so say the same in clang's words."""
    toolchain = bound(recipe.env).toolchain
    if not isinstance(toolchain, Zig) or argv[:1] != [toolchain.program] or argv[2] != "-target":
        return argv
    driver = "clang++" if argv[1] == "c++" else "clang"
    return [driver, *_zig_options(tuple(argv[:4]), toolchain.env["ZIG_GLOBAL_CACHE_DIR"]), *argv[4:]]


@cache
def _zig_options(driver: tuple[str, ...], cache_folder: str) -> list[str]:
    """The target, system headers and macros that zig passes to the clang inside it."""
    process = subprocess.run(
        [*driver, "-E", "-v", "-x", "c++" if driver[1] == "c++" else "c", os.devnull],
        env={"ZIG_GLOBAL_CACHE_DIR": cache_folder, "SYSTEMROOT": os.environ.get("SYSTEMROOT", "")},
        capture_output=True,
        check=False,
    )
    line = next(
        (line for line in os.fsdecode(process.stderr).splitlines() if " -cc1 " in line and "-triple" in line),
        "",
    )
    inner = shlex.split(line)
    # Each clang needs its own copy of stddef.h and the intrinsics, so zig's copy is left out.
    builtins = os.path.join("lib", "include")
    options = ["-nostdlibinc"]
    for option, value in pairwise(inner):
        if option == "-triple":
            options.append(f"--target={value}")
        elif option == "-D":
            options.append(f"-D{value}")
        elif option == "-isystem" and not value.endswith(builtins):
            options += ["-isystem" if "libcxx" in value else "-idirafter", value]
    return options
