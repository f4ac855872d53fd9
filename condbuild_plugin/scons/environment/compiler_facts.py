"""What scripts ask about the compiler in use: `$CCVERSION`, `$CXXVERSION` and `$CONDBUILD_COMPILER`."""

from __future__ import annotations

import os
import re
import sys
from collections import UserString
from collections.abc import Callable, Sequence
from functools import cached_property

from ...toolchains.base import GccLike
from ...toolchains.host import HOST
from ...toolchains.programs import locate, output
from ..internals import Env, Layer, tools
from ..state import Binding, binding_of, bound
from . import changes, conventions, programs

FAMILY = "CONDBUILD_COMPILER"
# The names that leave no doubt. On a Mac, `gcc` is Apple's clang.
_FAMILIES = {"clang": re.compile(r"(.*-)?clang(-[\d.]+)?|zig|emcc")}
if sys.platform != "darwin":
    _FAMILIES["gcc"] = re.compile(r"(.*-)?gcc(-[\d.]+|-posix|-win32)?")


class _WhenRead(UserString):
    """Text that takes a compiler's answer. A build that never uses that compiler must not run it."""

    def __init__(self, text: str | Callable[[], str]) -> None:
        self._text = text

    @cached_property
    def data(self) -> str:  # type: ignore[override]
        return self._text() if callable(self._text) else self._text

    def __semi_deepcopy__(self) -> _WhenRead:
        return self


def install() -> None:
    tools.after_setting("CC", name_family, Layer.COMPILER_FACTS)


def name_family(env: Env) -> None:
    binding = binding_of(env)
    if binding is None:
        return
    compiler = env.get("CC", "")
    is_toolchains = binding.toolchain is not HOST and (
        isinstance(compiler, changes.OfVariant) or programs.has_scons_default(env, "CC")
    )
    if is_toolchains:
        env[FAMILY] = _of_toolchain(binding)
    elif binding.toolchain is HOST and conventions.is_msvc(env) and compiler == "cl":
        env[FAMILY] = "msvc"
    elif binding.toolchain is HOST and (family := _by_name(str(compiler).split())):
        env[FAMILY] = family
    else:
        env[FAMILY] = _WhenRead(lambda: _in_use(env.Override({"CC": compiler})))


def name_versions(env: Env) -> None:
    """SCons's tools have asked the host's compilers. Ask those that take their place."""
    binding, values = bound(env), {}
    for name in ("CC", "CXX"):
        if programs.is_toolchains(env, name) and (f"{name}VERSION" in env or tools.c_tools(env)):
            said = _banner(binding.found_toolchain, name.lower(), binding.setup.project.root)
            # Debian's MinGW says "(GCC) 12-posix".
            version = re.search(r"\d+(\.\d+)+|(?<=\) )\d+", said)
            values[f"{name}VERSION"] = version[0] if version else changes.UNSET
    changes.assign(env, values)


def _banner(toolchain: GccLike | None, role: str, root: str) -> str:
    """The first line of `--version`, which the toolchain's identity has in it too."""
    if toolchain is None:
        return ""
    program, *arguments = toolchain.command(role)
    path = locate(program, root)
    return output((path, *arguments, "--version")).partition("\n")[0] if path else ""


def _of_toolchain(binding: Binding) -> str:
    toolchain = binding.found_toolchain
    if toolchain is None:
        return ""
    root = binding.setup.project.root
    return _by_name(toolchain.command("cc")) or _by_banner(_banner(toolchain, "cc", root))


def _in_use(env: Env) -> str:
    """For a compiler of the script's, which the variant may yet set aside."""
    binding = binding_of(env)
    if binding and binding.toolchain is not HOST and not programs.holds(env, "CC"):
        return _of_toolchain(binding)
    if conventions.is_msvc(env):
        return "msvc"
    command = programs.command_in(env, "CC")
    return _by_name(command) or _by_banner(output((*command, "--version")).partition("\n")[0])


def _by_name(command: Sequence[str]) -> str | None:
    names = (os.path.basename(word).removesuffix(".exe") for word in command if not word.startswith("-"))
    found = (family for name in names for family, pattern in _FAMILIES.items() if pattern.fullmatch(name))
    return next(found, None)


def _by_banner(said: str) -> str:
    """Any other compiler that we can drive takes GCC's options."""
    return "clang" if "clang" in said.lower() else "gcc"
