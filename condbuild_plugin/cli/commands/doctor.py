"""Print each platform's toolchain and runner on this machine, or what to install.

It looks at the platforms on the command line, else those of the matrix, else the common ones.
"""

from __future__ import annotations

import argparse
import os
import shutil
import sys
from importlib.util import find_spec

from ...core.columns import columns
from ...core.errors import CondbuildError
from ...core.variant import Variant, platform_of
from ...project.settings import Axes
from ...toolchains import host, output, programs, runners
from ...toolchains.base import GccLike
from ...toolchains.finder import Finder
from .. import invocation
from ..invocation import Invocation

_COMMON = "linux-amd64 linux-arm64 linux-amd64-musl darwin-arm64 darwin-amd64 windows-amd64 wasip1-wasm"
#: These are listed too, where their compilers are installed.
_LESS_COMMON = "js-wasm none-arm none-riscv64 none-avr"
_ENTRY_POINT = os.path.join("site_scons", "site_tools", "condbuild.py")


def configure(parser: argparse.ArgumentParser) -> None:
    invocation.add_words(parser, takes_paths=False)


def run(options: argparse.Namespace) -> int:
    call = Invocation(options, takes_paths=False)
    asked = bool(call.request.axes or call.request.variants or call.project.settings.matrix != Axes())
    asked |= len(call.request.toolchains) > 1
    finder = Finder(call.selector, Variant.host())
    variants = call.variants(use_matrix=True) if asked else _common_variants(call, finder)
    rows: dict[tuple[str, str, str], None] = {}
    problems: dict[str, None] = {}
    for variant in variants:
        toolchain, described = None, "missing"
        try:
            toolchain = _toolchain(call, finder, variant)
            described = _describe(call, finder, variant, toolchain)
        except CondbuildError as error:
            problems[str(error)] = None
        runner = finder.runner(variant, toolchain)
        rows[platform_of(variant).name, described, _describe_runner(runner, variant)] = None
    print(columns([("platform", "toolchain", "runner"), *rows]))
    if not any(_forced(call, variant) for variant in variants):
        served = {platform_of(v).name: None for v in variants if _has_toolchain(finder, v, "clang")}
        if served:
            print(f"{call.project.spelled('toolchain')}=clang builds for {', '.join(served)}\n")
    for problem in problems:
        print(f"{problem}\n")
    print(_scons(call.project.root))
    return 1 if problems and asked else 0


def _common_variants(call: Invocation, finder: Finder) -> list[Variant]:
    always = [Variant.host(), *map(Variant.parse, _COMMON.split())]
    others = map(call.project.with_defaults, map(Variant.parse, _LESS_COMMON.split()))
    installed = (variant for variant in others if _has_toolchain(finder, variant, call.request.toolchain))
    return [*map(call.project.with_defaults, always), *installed]


def _has_toolchain(finder: Finder, variant: Variant, name: str | None) -> bool:
    try:
        finder.toolchain(variant, name, host_has_compiler=True)
    except CondbuildError:
        return False
    return True


def _forced(call: Invocation, variant: Variant) -> str | None:
    return variant.toolchain or call.request.toolchain


def _toolchain(call: Invocation, finder: Finder, variant: Variant) -> GccLike:
    """The toolchain that a build would take, if it can make the variant's programs."""
    # SCons finds Visual Studio by itself, off PATH.
    has_compiler = bool(host.compiler_on_path()) or Variant.host().abi == "msvc"
    toolchain = finder.toolchain(variant, _forced(call, variant), host_has_compiler=has_compiler)
    root = call.project.root
    if error := toolchain.missing("cc", root) or toolchain.missing_c_library():
        raise error
    if not toolchain.is_found and variant.os != "none":
        program, *arguments = toolchain.command("cc")
        command = [
            programs.locate(program, root) or program,
            *arguments,
            *output.choosing_options(toolchain.ccflags),
        ]
        made = output.of_compiler(command, variant, {**os.environ, **toolchain.env}, root)
        if made.contradicts(variant):
            raise output.wrong_compiler(f"the toolchain {toolchain.name!r}", made, variant)
    return toolchain


def _describe(call: Invocation, finder: Finder, variant: Variant, toolchain: GccLike) -> str:
    for_cxx = finder.with_cxx(variant, toolchain, _forced(call, variant))
    if for_cxx is not toolchain:
        return f"{toolchain.describe()}; with C++, {for_cxx.describe()}"
    if toolchain is host.HOST:
        has_cxx = Variant.host().abi == "msvc" or any(map(shutil.which, ("g++", "c++", "clang++")))
    else:
        has_cxx = not toolchain.missing("cxx", call.project.root)
    return toolchain.describe() + ("" if has_cxx else "; C++ is missing")


def _describe_runner(runner: list[str] | None, variant: Variant) -> str:
    if runner is None:
        return f"none: {runners.how_to_get(variant)}"
    if runner[:1] == [sys.executable]:
        return "wasmtime (the Python package)"
    return os.path.basename(runner[0]) if runner else "native"


def _scons(root: str) -> str:
    """Whether `env.Tool("condbuild")` works under the `scons` that the user would start."""
    if os.path.exists(os.path.join(root, _ENTRY_POINT)):
        return f"scons: loads condbuild through {_ENTRY_POINT}"
    program = shutil.which("scons")
    package = find_spec("SCons")
    folders = (package and package.submodule_search_locations) or ()
    installed = any(os.path.exists(os.path.join(folder, "Tool", "condbuild.py")) for folder in folders)
    own = os.path.dirname(shutil.which("condbuild") or sys.executable)
    if installed and program is None:
        return f"scons: not on PATH; run it as {sys.executable} -m SCons"
    if installed and program and os.path.dirname(program) in (own, os.path.dirname(sys.executable)):
        return f"scons: {program} loads condbuild as it is"
    return (
        f"scons: {program or 'the SCons here'} was not installed together with condbuild, so it needs"
        f" {_ENTRY_POINT}\n  hint: `condbuild init` writes that file, and overwrites nothing"
    )
