"""Installed GCC compilers, found by the names that distributions give them."""

from __future__ import annotations

import os
from dataclasses import dataclass

from ..core.errors import CondbuildError
from ..core.platform_names import architecture
from ..core.toolchain import Toolchain
from ..core.variant import Variant, platform_of
from ..hookspecs import hookimpl
from .base import GccLike, MissingToolchainError
from .programs import output, which


@dataclass(frozen=True, kw_only=True)
class Gcc(GccLike):
    is_found = True
    platform: Variant

    def answers_to(self, name: str) -> bool:
        return name in ("gcc", self.name)

    def how_to_get(self, role: str) -> str:
        package = _debian_package(self.platform, {"cc": "gcc", "cxx": "g++"}.get(role, "binutils"))
        return f"install it (on Debian, {package})" if package else super().how_to_get(role)

    def missing_c_library(self) -> CondbuildError | None:
        if self.platform.os != "linux" or self.platform.abi != "gnu":
            return None
        if os.path.isabs(output((*self.command("cc"), "-print-file-name=crt1.o"))):
            return None
        debian = architecture(self.platform.arch).debian
        package = f"libc6-dev-{debian}-cross" if debian and self.name != "gcc" else "libc6-dev"
        return MissingToolchainError(
            f"{self.name} has no C library, so it links no program",
            hint=f"install one (on Debian, {package}), or build with toolchain=zig",
        )


@hookimpl(trylast=True)
def condbuild_toolchain(variant: Variant, host: Variant) -> Toolchain | None:
    platform = platform_of(variant)
    if platform == host and host.abi != "msvc" and which("gcc"):
        return Gcc(name="gcc", platform=platform)
    name = triple(variant)
    if name is None or not which(f"{name}-gcc"):
        return None
    # Debian installs MinGW twice, and the one with the plain name may have no std::thread.
    threads = "-posix" if which(f"{name}-gcc-posix") else ""
    # Wrappers such as musl's come without binutils, and the host's serve.
    binutils = f"{name}-" if which(f"{name}-ar") else ""
    return Gcc(
        name=f"{name}-gcc",
        platform=platform,
        prefix=binutils,
        cc=f"{name}-gcc{threads}",
        cxx=f"{name}-g++{threads}",
    )


@hookimpl
def condbuild_toolchain_hints(variant: Variant) -> dict[str, str]:
    name, package = triple(variant), _debian_package(variant, "gcc")
    return {"gcc": f"install {name}-gcc" + (f" (on Debian, {package})" if package else "") if name else ""}


def triple(variant: Variant) -> str | None:
    """The GNU name of a platform. An older glibc has none: a GCC links against the one that it came with."""
    names = architecture(variant.arch)
    if variant.os == "linux" and variant.abi in ("gnu", "musl"):
        return f"{names.cpu}-linux-{variant.abi}{names.abi_ending}"
    if variant.os == "windows" and variant.abi == "gnu":
        return f"{names.cpu}-w64-mingw32"
    return None


def _debian_package(variant: Variant, program: str) -> str | None:
    names = architecture(variant.arch)
    if variant.abi != "gnu" or not names.debian:
        return None
    if variant.os == "windows":
        return f"{program}-mingw-w64-{names.cpu}".replace("_", "-") if variant.arch != "arm64" else None
    return f"{program}-{triple(variant)}".replace("_", "-")
