"""The built-in runners: the machine itself, qemu-user, wine and wasmtime."""

from __future__ import annotations

import os
import sys
from importlib.util import find_spec

from ..core.platform_names import architecture
from ..core.variant import Variant
from ..hookspecs import hookimpl
from . import gcc
from .programs import which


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
        if debian := architecture(variant.arch).debian:
            return f"install qemu-user and libc6-{debian}-cross"
        return f"install qemu-user, and the C library under {_libc_folder(variant)}"
    if variant.os == "windows" and (
        variant.arch == host.arch or (variant.arch, host.arch) == ("386", "amd64")
    ):
        return "install wine" if variant.arch == host.arch else "install wine32"
    if variant.os == "wasip1":
        return "pip install wasmtime"
    if variant.os == "js":
        return "install node"
    return "set a toolchain's runner"


def _runs_natively(variant: Variant, host: Variant) -> bool:
    if variant.os != "linux":
        return variant.arch == host.arch or (host.os, host.arch, variant.arch) == ("windows", "amd64", "386")
    # Programs for musl are linked statically; those for glibc need it here.
    return variant.arch == host.arch and (variant.abi == "musl" or host.abi == "gnu")


def _qemu(variant: Variant) -> list[str] | None:
    names = architecture(variant.arch)
    name = f"qemu-{names.qemu or names.cpu}"
    qemu = which(name) or which(f"{name}-static")
    if qemu is None:
        return None
    if variant.abi == "musl":
        return [qemu]
    libc = _libc_folder(variant)
    return [qemu, "-L", libc] if os.path.exists(f"{libc}/lib/libc.so.6") else None


def _libc_folder(variant: Variant) -> str:
    return f"/usr/{gcc.triple(Variant('linux', variant.arch))}"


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
