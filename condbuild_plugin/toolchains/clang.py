"""An installed clang: for this machine, and with `--target` for those whose C library is installed."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace

from ..core.toolchain import Toolchain
from ..core.variant import Variant, platform_of
from ..hookspecs import hookimpl
from . import gcc, output, programs
from .base import GccLike
from .programs import which

#: For each system, the start-up object that shows that its C library is there.
_START_FILES = {"linux": "crt1.o", "windows": "crt2.o", "wasip1": "crt1-command.o"}


@dataclass(frozen=True, kw_only=True)
class Clang(GccLike):
    is_found = True
    is_last_resort = True
    #: For Windows, the GCC whose libraries it links.
    mingw: GccLike | None = None

    def runtime_folders(self, variant: Variant) -> list[str]:
        return self.mingw.runtime_folders(variant) if self.mingw else super().runtime_folders(variant)

    def describe(self) -> str:
        return " ".join(self.command("cc")[:2])


@hookimpl(trylast=True)
def condbuild_toolchain(variant: Variant, host: Variant) -> Toolchain | None:
    if not which("clang"):
        return None
    if platform_of(variant) == host:
        prefix = "" if which("ar") else "llvm-"
        return Clang(name="clang", prefix=prefix, cc="clang") if host.abi != "msvc" else None
    triple = _triple(variant)
    if triple is None or not _has_c_library(variant, triple):
        return None
    target = f"--target={triple}"
    prefix = f"{triple}-" if which(f"{triple}-ar") else _llvm_prefix()
    clang = Clang(name="clang", prefix=prefix, cc=("clang", target), cxx=("clang++", target))
    mingw = gcc.condbuild_toolchain(variant, host) if variant.os == "windows" else None
    return _with_mingw(clang, GccLike.of(mingw), triple) if mingw else clang


def _with_mingw(clang: Clang, mingw: GccLike, triple: str) -> Clang:
    """clang 14 does not find Debian's `12-posix` folder of GCC's files, and would search /usr/include."""
    libgcc, start = (
        os.path.normpath(programs.output((*mingw.command("cc"), f"-print-file-name={name}")))
        for name in ("libgcc.a", _START_FILES["windows"])
    )
    if not (os.path.isabs(libgcc) and os.path.isabs(start)):
        return clang
    folder, sysroot = os.path.dirname(libgcc), f"--sysroot={os.path.dirname(os.path.dirname(start))}"
    headers = (
        os.path.normpath(os.path.join(folder, "include", "c++", each)) for each in ("", triple, "backward")
    )
    return replace(
        clang,
        cc=(*clang.command("cc"), sysroot),
        cxx=(*clang.command("cxx"), sysroot, *(f"-isystem{path}" for path in headers if os.path.isdir(path))),
        # Its libstdc++ calls the threads library, which GCC links unasked.
        linkflags=(f"-L{folder}", "-pthread"),
        mingw=mingw,
    )


@hookimpl
def condbuild_toolchain_hints(variant: Variant) -> dict[str, str]:
    return {"clang": "install clang, and the target's C library and linker" if _triple(variant) else ""}


def _triple(variant: Variant) -> str | None:
    """Asked for musl, clang would take the host's glibc."""
    if variant.os == "wasip1":
        return "wasm32-wasi"
    return gcc.triple(variant) if variant.abi == "gnu" else None


def _has_c_library(variant: Variant, triple: str) -> bool:
    path = programs.output(("clang", f"--target={triple}", f"-print-file-name={_START_FILES[variant.os]}"))
    # Where the target has none, clang may find the host's.
    return os.path.isabs(path) and not output.of_file(path).contradicts(variant)


def _llvm_prefix() -> str:
    """Debian keeps LLVM's tools beside the real clang, and only with a version on PATH."""
    beside = programs.output(("clang", "-print-prog-name=llvm-ar"))
    return beside.removesuffix("ar") if not which("llvm-ar") and os.path.isabs(beside) else "llvm-"
