"""The processes that have started this one. SCons gives its commands no variables by which to tell."""

from __future__ import annotations

import os
import subprocess
import sys
from pathlib import Path


def ancestors() -> set[int]:
    found: set[int] = set()
    process = _parent_of(os.getpid())  # wine 8 crashes in os.getppid
    # Windows may give the number of a parent that has ended to its own descendant.
    while process and process not in found:
        found.add(process)
        process = _parent_of(process)
    return found


if sys.platform == "win32":

    def _parent_of(process: int) -> int:
        """0 if it is not known."""
        import ctypes
        from ctypes import wintypes

        kernel, query_limited_information = ctypes.WinDLL("kernel32"), 0x1000
        kernel.OpenProcess.restype = wintypes.HANDLE
        handle = wintypes.HANDLE(kernel.OpenProcess(query_limited_information, False, process))
        if not handle:
            return 0
        # PROCESS_BASIC_INFORMATION, which ends with the parent's number.
        facts = (ctypes.c_size_t * 6)()
        ctypes.WinDLL("ntdll").NtQueryInformationProcess(handle, 0, facts, ctypes.sizeof(facts), None)
        kernel.CloseHandle(handle)
        return int(facts[-1])

else:

    def _parent_of(process: int) -> int:
        """0 if it is not known."""
        try:
            if os.path.exists(status := f"/proc/{process}/stat"):
                return int(Path(status).read_bytes().rpartition(b")")[2].split()[1])
            return int(subprocess.check_output(["ps", "-o", "ppid=", "-p", str(process)]))
        except (OSError, ValueError, subprocess.CalledProcessError):
            return 0
