"""The built-in runners: the machine itself, qemu-user, wine and wasmtime."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from enum import Enum, auto
from importlib.util import find_spec
from pathlib import Path

from ..core.platform_names import architecture
from ..core.toolchain import Toolchain
from ..core.variant import Variant
from ..hookspecs import hookimpl
from . import gcc
from .programs import which

_WASI_SCRIPT = os.path.join(os.path.dirname(__file__), "wasi.py")


class Kind(Enum):
    NATIVE = auto()
    QEMU = auto()
    WINE = auto()
    WASMTIME = auto()
    NODE = auto()
    #: A user's own, of which nothing is known.
    OTHER = auto()


def kind_of(runner: Sequence[str], variant: Variant) -> Kind:
    """By its program's name, so a table's `runner = "qemu-arm -cpu cortex-a7"` is treated like ours."""
    if not runner:
        return Kind.NATIVE
    name = os.path.basename(runner[0]).removesuffix(".exe")
    if name.startswith("qemu-") and not name.startswith("qemu-system") and variant.os == "linux":
        return Kind.QEMU
    if name.startswith("wine"):
        return Kind.WINE
    if (name == "wasmtime" and "--" not in runner) or _WASI_SCRIPT in runner:
        return Kind.WASMTIME
    return Kind.NODE if name in ("node", "nodejs") and variant.os == "js" else Kind.OTHER


def qemu_root(runner: Sequence[str]) -> str:
    """The folder in which qemu looks first for each absolute path. Empty for none."""
    if "-L" in runner[:-1]:
        return runner[runner.index("-L") + 1]
    return os.environ.get("QEMU_LD_PREFIX", "")


def lacks_loader(runner: Sequence[str], variant: Variant, loader: str) -> bool:
    """Whether the loader that an ELF program names is known not to be here."""
    kind = kind_of(runner, variant)
    if kind not in (Kind.NATIVE, Kind.QEMU) or os.path.exists(loader):
        return False
    return kind is Kind.NATIVE or not os.path.exists(qemu_root(runner) + loader)


def how_to_get_loader(variant: Variant) -> str:
    if variant.arch != Variant.host().arch:
        return "give the toolchain a sysroot that has it, or link statically"
    return "install musl, or link statically" if variant.abi == "musl" else "set the toolchain's runner"


@hookimpl(trylast=True)
def condbuild_runner(variant: Variant, toolchain: Toolchain | None) -> list[str] | None:
    host = Variant.host()
    if variant.os == host.os and _runs_natively(variant, host):
        return []
    if variant.os == "linux" == host.os:
        return _qemu(variant, toolchain.sysroot if toolchain else None)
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
    # Most programs for musl are linked statically; those for glibc need it here.
    return variant.arch == host.arch and (variant.abi == "musl" or host.abi == "gnu")


def _qemu(variant: Variant, sysroot: str | None) -> list[str] | None:
    names = architecture(variant.arch)
    name = f"qemu-{names.qemu or names.cpu}"
    qemu = which(name) or which(f"{name}-static")
    if qemu is None:
        return None
    # A sysroot may have only further libraries, and leave the C library to the compiler.
    if sysroot and any(loader.exists() for loader in Path(sysroot).glob("lib*/ld*.so*")):
        return [qemu, "-L", sysroot]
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
        return [sys.executable, "-P", _WASI_SCRIPT]
    return None
