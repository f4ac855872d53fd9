"""Options of GCC and of Apple's clang that zig drops or refuses, in the words that make it do the same."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from ...core import compiler_command
from ...core.platform_names import arch_of

_OLDEST_MACOS = re.compile(r"-mmacosx?-version-min=(.*)")
_VERSION = re.compile(r"(\d+)(?:\.(\d+))?(?:\.(\d+))?")
_FIRST_MACOS_ON_ARM = [11, 0]
_LTO = re.compile(r"-flto(=.*)?")
#: zig refuses these. They change nothing in the output, and its linker has no need of them.
_IDLE_IN_LINKER = re.compile(r"-Wl,(--?rpath-link[,=][^,]*|--warn-common)")
#: GCC ignores these in a compile. zig warns of them, which -Werror makes an error, or fails.
_ONLY_FOR_LINKS = ("-mwindows", "-mconsole", "-rdynamic", "-static-libgcc", "-static-libstdc++")


def respelled(
    arguments: Sequence[str], target: str, environ: Mapping[str, str], *, links: bool
) -> dict[str, list[str]]:
    """For some of a command's arguments, what must stand in their place."""
    # zig's linker needs no plugin, and takes no number of jobs.
    changes: dict[str, list[str]] = {"-fuse-linker-plugin": []}
    changes |= {word: ["-flto"] for word in arguments if re.fullmatch(r"-flto=\d+", word)}
    changes |= {word: [] for word in arguments if _IDLE_IN_LINKER.fullmatch(word)}
    if not links:
        changes |= {word: [] for word in _ONLY_FOR_LINKS}
    if "-windows-" in target:
        changes["-mthreads"] = [] if links else ["-D_MT"]
    if "-macos" in target:
        changes |= {word: [] for word in arguments if _LTO.fullmatch(word)}
        if oldest := _oldest_macos(arguments, target, environ):
            versioned = re.sub(r"-macos[\d.]*", f"-macos.{oldest}", target)
            changes |= {target: [versioned], f"--target={target}": [f"--target={versioned}"]}
    return changes


def added_to_link(arguments: Sequence[str], target: str) -> list[str]:
    added = []
    for_linker = " ".join(compiler_command.for_linker(arguments))
    if "-windows-gnu" in target:
        if "-mwindows" in arguments:
            added += ["-lgdi32", "-lcomdlg32"]
        # zig goes by whether there is a WinMain, and MinGW by the options alone.
        if "-shared" not in arguments and not re.search("(?i),(--?|/)subsystem", for_linker):
            has_window = "-mwindows" in arguments and "-mconsole" not in arguments
            added.append("-Wl,--subsystem," + ("windows" if has_window else "console"))
    # With -O, zig drops the sections that nothing refers to, such as one with a version string.
    optimizes = any(word.startswith("-O") for word in arguments)
    if optimizes and "-wasi" not in target and not re.search("gc-sections|dead_strip", for_linker):
        added.append("-Wl,--no-gc-sections")
    return added


def differences(arguments: Sequence[str], target: str) -> list[str]:
    """What zig does not do for these arguments, even where the command succeeds."""
    if "-macos" not in target:
        return []
    found = []
    if any(map(_LTO.fullmatch, arguments)):
        found.append("zig has no link-time optimization for macOS, so -flto is left out there")
    cpus = {arguments[index + 1] for index, word in enumerate(arguments[:-1]) if word == "-arch"}
    if len(cpus) > 1:
        arches = ",".join(sorted(arch_of(cpu) or cpu for cpu in cpus))
        found.append(
            "zig makes no universal binary. Leave the -arch options out, and build each with"
            f" os=darwin arch={arches}; llvm-lipo can join the results"
        )
    return found


def causes_of_failed_link(arguments: Sequence[str], target: str) -> list[str]:
    found = []
    if "-linux-gnu" in target and not {"-static", "-static-pie"}.isdisjoint(arguments):
        found.append("zig cannot link glibc statically: build with abi=musl, or with a GCC for the target")
    if "-macos" in target and "-static" in arguments:
        found.append("macOS has no static programs: leave -static out for darwin")
    if "-windows-" in target and any(map(_LTO.fullmatch, arguments)):
        found.append("zig's own C library for Windows may not link with -flto: try without it")
    for option in ("--coverage", "-fprofile-arcs", "-fopenmp", "-fsanitize=address"):
        if any(word.startswith(option) for word in arguments):
            found.append(f"zig has no runtime library for {option}: build with toolchain=gcc or clang")
    return found


def _oldest_macos(arguments: Sequence[str], target: str, environ: Mapping[str, str]) -> str | None:
    """As zig takes it in a target's name. What is no version is left to the compiler to refuse."""
    given = [match[1] for match in map(_OLDEST_MACOS.fullmatch, arguments) if match]
    if not given and "-macos." not in target:
        given = [environ.get("MACOSX_DEPLOYMENT_TARGET", "")]
    match = _VERSION.fullmatch(given[-1]) if given else None
    if match is None:
        return None
    numbers = [int(match[1]), int(match[2] or 0), *([int(match[3])] if match[3] else [])]
    if target.startswith("aarch64"):
        numbers = max(numbers, _FIRST_MACOS_ON_ARM)
    return ".".join(map(str, numbers))
