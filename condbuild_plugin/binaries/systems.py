"""Which libraries belong to the system that a program runs on. No binary says, so these are lists."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from pathlib import Path

from .binary import Format

#: What only works together with the kernel or the loader that it came with.
_CORE = {
    Format.ELF: r"(.*/)?(ld-[\w.-]+|ld(64)?\.so\.\d+|libc\.so|libc\.musl-.*"
    r"|lib(c|m|mvec|dl|rt|pthread|thr|util|resolv|anl)\.so(\.\d+)+)",
    Format.PE: r"(?i)((api|ext)-ms-.*|kernel32|kernelbase|ntdll|msvcrt|ucrtbase)\.dll",
    Format.MACH_O: r"/(usr/lib|System)/.*",
}
_OF_WINDOWS = """
    advapi32 authz avrt bcrypt bcryptprimitives bluetoothapis cabinet cfgmgr32 combase comctl32 comdlg32
    credui crypt32 cryptui d2d1 d3d9 d3d10 d3d11 d3d12 d3dcompiler_47 dbgeng dbghelp dcomp ddraw dinput8
    dnsapi dsound dwmapi dwrite dxgi dxva2 gdi32 gdiplus glu32 hid imagehlp imm32 iphlpapi mf mfplat
    mfreadwrite mpr mscoree msi msimg32 mswsock ncrypt netapi32 normaliz odbc32 ole32 oleacc oleaut32 opengl32
    pdh powrprof propsys psapi rpcrt4 secur32 setupapi shcore shell32 shlwapi urlmon user32 userenv usp10
    uxtheme version wevtapi windowscodecs winhttp wininet winmm winscard wintrust winusb wldap32 ws2_32
    wsock32 wtsapi32 xinput1_4 xinput9_1_0
"""
#: What a system has, or gets from its maker. A project or a package may still bring its own.
_USUAL = {
    Format.ELF: r"lib(stdc\+\+|gcc_s|c\+\+|cxxrt|execinfo)\.so\.\d+|lib(m|dl|log|android)\.so",
    Format.PE: rf"(?i)({'|'.join(_OF_WINDOWS.split())}|ucrtbased|(vcruntime|msvc[pr])\d\w*)\.dll"
    r"|winspool\.drv|bthprops\.cpl|ntoskrnl\.exe",
    Format.MACH_O: r"(?!)",
}
#: Where distributions keep libraries: their own, and those of their cross compilers.
_DISTRIBUTIONS = re.compile(r"(/usr)?(/\w+-linux-\w+)?/lib(32|64|x32)?(/\w+-linux-\w+)?")


def is_core(name: str, file_format: Format) -> bool:
    """Whether a library is the system's wherever it is found."""
    return bool(re.fullmatch(_CORE[file_format], name))


def is_usual(name: str, file_format: Format, compilers_folders: Iterable[Path]) -> bool:
    """Whether a library that is found nowhere is the system's."""
    if re.fullmatch(_USUAL[file_format], name):
        return True
    if file_format is not Format.PE:
        return False
    if os.name == "nt" and Path(os.environ.get("SYSTEMROOT", "C:/Windows"), "System32", name).is_file():
        return True
    # MinGW has such an import library for each DLL of Windows.
    return any((folder / f"lib{Path(name).stem.lower()}.a").is_file() for folder in compilers_folders)


def is_distributions(folder: Path) -> bool:
    return bool(_DISTRIBUTIONS.fullmatch(folder.as_posix()))
