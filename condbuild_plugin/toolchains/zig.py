"""zig as a C and C++ cross compiler, from the `ziglang` package or from `PATH`."""

from __future__ import annotations

import os
import sys
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec

from ..core.toolchain import Toolchain
from ..core.variant import Variant
from ..hookspecs import hookimpl
from .programs import output, which

INSTALL = "install condbuild with its 'zig' extra, or: pip install 'ziglang>=0.15.2,<0.16'"

_ARCHES = {
    "386": "x86",
    "amd64": "x86_64",
    "arm64": "aarch64",
    "loong64": "loongarch64",
    "mips64le": "mips64el",
    "mipsle": "mipsel",
    "ppc": "powerpc",
    "ppc64": "powerpc64",
    "ppc64le": "powerpc64le",
    "riscv": "riscv32",
    "wasm": "wasm32",
}
_ABI_ENDINGS = {
    **dict.fromkeys(("arm", "mips", "mipsle", "ppc"), "eabihf"),
    **dict.fromkeys(("mips64", "mips64le"), "abi64"),
}
# The systems, besides Linux and Windows, whose C library zig carries.
_SYSTEMS = {"darwin": "macos", "freebsd": "freebsd", "netbsd": "netbsd", "wasip1": "wasi"}

# Left to itself, zig traps undefined behaviour without -O, and with -O defines NDEBUG and rejects __DATE__.
# GCC does none of this. Later flags, the user's too, win over these.
_LIKE_GCC = ("-fno-sanitize=undefined", "-UNDEBUG", "-Wno-error=date-time")


@dataclass(frozen=True, kw_only=True)
class Zig(Toolchain):
    program: str

    def version(self) -> str:
        return output((self.program, "version"))


@hookimpl(trylast=True)
def condbuild_toolchain(variant: Variant) -> Toolchain | None:
    triple = target(variant)
    if triple is None or (program := find()) is None:
        return None
    driver = ("-target", triple, *_LIKE_GCC)
    sdk = os.environ.get("SDKROOT") if variant.os == "darwin" else None
    frameworks = (f"-F{sdk}/System/Library/Frameworks",) if sdk else ()
    return Zig(
        name="zig",
        program=program,
        cc=(program, "cc", *driver),
        cxx=(program, "c++", *driver),
        ar=(program, "ar"),
        ranlib=(program, "ranlib"),
        rc=(
            program,
            "rc",
            "/:auto-includes",
            "gnu",
            "/:output-format",
            "coff",
            "/:target",
            triple.split("-")[0],
        ),
        ccflags=(*frameworks, "-idirafter", f"{sdk}/usr/include") if sdk else (),
        linkflags=(*frameworks, f"-L{sdk}/usr/lib") if sdk else (),
        env={"ZIG_GLOBAL_CACHE_DIR": _cache_folder()},
    )


def target(variant: Variant) -> str | None:
    """zig's name for a platform, if it can link C programs for it."""
    arch = _ARCHES.get(variant.arch, variant.arch)
    if variant.os == "linux" and variant.abi:
        libc, dot, version = variant.abi.partition(".")
        return f"{arch}-linux-{libc}{_ABI_ENDINGS.get(variant.arch, '')}{dot}{version}"
    if variant.os == "windows":
        # Microsoft's headers and libraries come only with Visual Studio.
        return f"{arch}-windows-{variant.abi}" if variant.abi == "gnu" or sys.platform == "win32" else None
    if variant.os in _SYSTEMS:
        return f"{arch}-{_SYSTEMS[variant.os]}" + ("-eabihf" if variant.arch == "arm" else "")
    return None


@cache
def find() -> str | None:
    """The binary itself: going through `python -m ziglang` would add a Python start to every compile."""
    package = find_spec("ziglang")
    for folder in (package and package.submodule_search_locations) or ():
        program = os.path.join(folder, "zig.exe" if sys.platform == "win32" else "zig")
        if os.path.isfile(program):
            return program
    return which("zig")


def _cache_folder() -> str:
    """The user's own zig cache. SCons passes on too little of the environment for zig to find it."""
    if folder := os.environ.get("ZIG_GLOBAL_CACHE_DIR"):
        return os.path.abspath(folder)
    base = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    return os.path.join(base or os.path.expanduser(os.path.join("~", ".cache")), "zig")
