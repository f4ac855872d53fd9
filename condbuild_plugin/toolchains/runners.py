"""The built-in runners: the machine itself, qemu-user, wine and wasmtime."""

from __future__ import annotations

import os
import sys
from importlib.util import find_spec

from ..core.variant import Variant
from ..hookspecs import hookimpl
from .gcc import LINUX_TRIPLES
from .programs import which

_QEMU_NAMES = {
    "386": "i386",
    "amd64": "x86_64",
    "arm64": "aarch64",
    "loong64": "loongarch64",
    "mips64le": "mips64el",
    "mipsle": "mipsel",
    "riscv": "riscv32",
}
_DEBIAN_ARCHES = {
    "386": "i386",
    "arm": "armhf",
    "mips64le": "mips64el",
    "mipsle": "mipsel",
    "ppc64le": "ppc64el",
}


@hookimpl(trylast=True)
def condbuild_runner(variant: Variant) -> list[str] | None:
    host = Variant.host()
    if variant.os == host.os and _runs_natively(variant, host):
        return []
    if variant.os == "linux" == host.os:
        return _qemu(variant)
    if variant.os == "windows":
        return _wine(variant, host)
    if variant.os == "wasip1":
        return _wasmtime()
    return None


def how_to_get(variant: Variant) -> str:
    """What to do about a variant that has no runner."""
    host = Variant.host()
    if variant.os == "linux" == host.os:
        if variant.abi == "musl":
            return "install qemu-user"
        return f"install qemu-user and libc6-{_DEBIAN_ARCHES.get(variant.arch, variant.arch)}-cross"
    if variant.os == "windows" and (
        variant.arch == host.arch or (variant.arch, host.arch) == ("386", "amd64")
    ):
        return "install wine" if variant.arch == host.arch else "install wine32"
    if variant.os == "wasip1":
        return "pip install wasmtime"
    return "set a toolchain's runner"


def _runs_natively(variant: Variant, host: Variant) -> bool:
    if variant.os != "linux":
        return variant.arch == host.arch or (host.os, host.arch, variant.arch) == ("windows", "amd64", "386")
    # Programs for musl are linked statically; those for glibc need it here.
    return variant.arch == host.arch and (variant.abi == "musl" or host.abi == "gnu")


def _qemu(variant: Variant) -> list[str] | None:
    name = "qemu-" + _QEMU_NAMES.get(variant.arch, variant.arch)
    qemu = which(name) or which(f"{name}-static")
    if qemu is None:
        return None
    if variant.abi == "musl":
        return [qemu]
    libc = f"/usr/{LINUX_TRIPLES.get(variant.arch)}"
    return [qemu, "-L", libc] if os.path.exists(f"{libc}/lib/libc.so.6") else None


def _wine(variant: Variant, host: Variant) -> list[str] | None:
    wine = which("wine") or which("wine64")
    has_32_bits = any(map(os.path.isdir, ("/usr/lib/i386-linux-gnu/wine", "/usr/lib/wine/i386-windows")))
    usable = variant.arch == host.arch or ((variant.arch, host.arch) == ("386", "amd64") and has_32_bits)
    return [wine] if wine and usable else None


def _wasmtime() -> list[str] | None:
    if program := which("wasmtime"):
        return [program, "run", "--dir=."]
    if find_spec("wasmtime"):
        return [sys.executable, "-P", os.path.join(os.path.dirname(__file__), "wasi.py")]
    return None
