"""clangd knows neither `zig cc` nor where zig keeps its headers, so this says the same in clang's words."""

from __future__ import annotations

import os
import shlex
import subprocess
from functools import cache
from itertools import pairwise


def as_clang(arguments: list[str], cache_folder: str) -> list[str]:
    """`arguments` start with `zig cc -target TRIPLE`."""
    driver = "clang++" if arguments[1] == "c++" else "clang"
    return [driver, *_options(tuple(arguments[:4]), cache_folder), *arguments[4:]]


@cache
def _options(driver: tuple[str, ...], cache_folder: str) -> list[str]:
    """The target, system headers and macros that zig passes to the clang inside it."""
    process = subprocess.run(
        [*driver, "-E", "-v", "-x", "c++" if driver[1] == "c++" else "c", os.devnull],
        env={"ZIG_GLOBAL_CACHE_DIR": cache_folder, "SYSTEMROOT": os.environ.get("SYSTEMROOT", "")},
        capture_output=True,
        check=False,
    )
    line = next(
        (line for line in os.fsdecode(process.stderr).splitlines() if " -cc1 " in line and "-triple" in line),
        "",
    )
    inner = shlex.split(line)
    # Each clang needs its own copy of stddef.h and the intrinsics, so zig's copy is left out.
    builtins = os.path.join("lib", "include")
    options = ["-nostdlibinc"]
    for option, value in pairwise(inner):
        if option == "-triple":
            options.append(f"--target={value}")
        elif option == "-D":
            options.append(f"-D{value}")
        elif option == "-isystem" and not value.endswith(builtins):
            options += ["-isystem" if "libcxx" in value else "-idirafter", value]
    return options
