"""Installed GCC cross compilers, found by the names that distributions give them."""

from __future__ import annotations

from ..core.toolchain import Toolchain
from ..core.variant import Variant
from ..hookspecs import hookimpl
from .programs import which

LINUX_TRIPLES = {
    "386": "i686-linux-gnu",
    "amd64": "x86_64-linux-gnu",
    "arm": "arm-linux-gnueabihf",
    "arm64": "aarch64-linux-gnu",
    "loong64": "loongarch64-linux-gnu",
    "mips": "mips-linux-gnu",
    "mips64": "mips64-linux-gnuabi64",
    "mips64le": "mips64el-linux-gnuabi64",
    "mipsle": "mipsel-linux-gnu",
    "ppc": "powerpc-linux-gnu",
    "ppc64": "powerpc64-linux-gnu",
    "ppc64le": "powerpc64le-linux-gnu",
    "riscv64": "riscv64-linux-gnu",
    "s390x": "s390x-linux-gnu",
    "sparc64": "sparc64-linux-gnu",
}
_MINGW_TRIPLES = {"386": "i686-w64-mingw32", "amd64": "x86_64-w64-mingw32", "arm64": "aarch64-w64-mingw32"}


def triple(variant: Variant) -> str | None:
    """The GNU name of a platform. An older glibc has none: a GCC links against the one that it came with."""
    if variant.os == "linux" and variant.abi in ("gnu", "musl") and variant.arch in LINUX_TRIPLES:
        return LINUX_TRIPLES[variant.arch].replace("gnu", variant.abi)
    if variant.os == "windows" and variant.abi == "gnu":
        return _MINGW_TRIPLES.get(variant.arch)
    return None


@hookimpl(trylast=True)
def condbuild_toolchain(variant: Variant) -> Toolchain | None:
    name = triple(variant)
    if name is None or not which(f"{name}-gcc"):
        return None
    # Debian installs MinGW twice, and the one with the plain name may have no std::thread.
    threads = "-posix" if which(f"{name}-gcc-posix") else ""
    # Wrappers such as musl's come without binutils, and the host's serve.
    binutils = f"{name}-" if which(f"{name}-ar") else ""
    return Toolchain(
        name=f"{name}-gcc", prefix=binutils, cc=f"{name}-gcc{threads}", cxx=f"{name}-g++{threads}"
    )
