"""Names this machine. Only `host` and the defaults of the words ask: selection never does."""

from __future__ import annotations

import os
import sys
from functools import cache

from .platforms import ARCH_ALIASES

_OSES = {"win32": "windows", "cygwin": "windows", "sunos": "solaris", "gnu": "hurd"}
_ARCHES = {**ARCH_ALIASES, "i86pc": "amd64", "i586": "386", "loongarch64": "loong64", "riscv32": "riscv"}


@cache
def detect() -> tuple[str, str, str | None]:
    """The OS, architecture and ABI of this machine."""
    system = _OSES.get(sys.platform) or sys.platform.rstrip("0123456789")
    system = _OSES.get(system, system)
    return system, _arch(), _abi(system)


def _arch() -> str:
    if sys.platform == "win32":
        machine = os.environ.get("PROCESSOR_ARCHITEW6432") or os.environ.get(
            "PROCESSOR_ARCHITECTURE", "amd64"
        )
    else:
        machine = os.uname().machine
    machine = machine.lower()
    return "arm" if machine.startswith("armv") else _ARCHES.get(machine, machine)


def _abi(system: str) -> str | None:
    if system == "windows":
        return "msvc" if "MSC" in sys.version else "gnu"
    if system != "linux":
        return None
    try:
        return "gnu" if os.confstr("CS_GNU_LIBC_VERSION") else "musl"
    except (ValueError, OSError):
        return "musl"
