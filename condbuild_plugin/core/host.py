"""Names this machine. Only `host` and the defaults of the words ask: selection never does."""

from __future__ import annotations

import os
import sys
from functools import cache

from .platform_names import arch_of

_OSES = {"win32": "windows", "cygwin": "windows", "sunos": "solaris", "gnu": "hurd"}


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
    return arch_of(machine.lower()) or machine.lower()


def _abi(system: str) -> str | None:
    if system == "windows":
        return "msvc" if "MSC" in sys.version and _has_visual_studio() else "gnu"
    if system != "linux":
        return None
    try:
        return "gnu" if os.confstr("CS_GNU_LIBC_VERSION") else "musl"
    except (ValueError, OSError):
        return "musl"


def _has_visual_studio() -> bool:
    """Whether `cl` is on PATH, as in a developer's prompt, or Microsoft's installer knows of one."""
    if any(os.path.isfile(os.path.join(folder, "cl.exe")) for folder in os.get_exec_path()):
        return True
    import subprocess

    installer = os.path.join(os.environ.get("PROGRAMFILES(X86)", ""), "Microsoft Visual Studio", "Installer")
    command = [
        os.path.join(installer, "vswhere.exe"),
        "-products",
        "*",
        "-utf8",
        "-property",
        "installationPath",
    ]
    try:
        folders = subprocess.run(command, capture_output=True, check=False).stdout.splitlines()
    except OSError:
        return False
    return any(os.path.isdir(os.path.join(folder, b"VC", b"Tools", b"MSVC")) for folder in folders)
