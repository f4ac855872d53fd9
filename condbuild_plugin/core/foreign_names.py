"""Reads platforms as other tools write them, so that a message can give our spelling."""

from __future__ import annotations

import re

from .platforms import ARCH_ALIASES, OS_ALIASES, Platforms

# For each of our names, a pattern for the words that compilers, Cargo and CMake have for it.
_SYSTEMS = {
    "windows": r"mingw\d*|win64|(windows_)?nt|msvc",
    "darwin": r"apple|darwin[\d.]+|macosx?[\d.]*",
    "android": r"android(eabi)?\d*",
    "freebsd": r"freebsd[\d.]+",
    "js": r"emscripten|web|javascript",
    "none": r"baremetal|generic|freestanding",
}
_ARCHES = {
    "arm64": r"arm64e|armv[89]a?",
    "arm": r"(arm|thumb)(v[4-8][\w.]*|hf|el|32)?",
    "386": r"i[3-6]86|ia32|x86_32",
    "riscv64": r"riscv64\w+|rv64\w*",
    "riscv": r"riscv32\w*|rv32\w*",
    "ppc64le": r"powerpc64le|ppc64el",
    "ppc64": r"powerpc64",
    "ppc": r"powerpc",
    "mipsle": r"mipsel",
    "mips64le": r"mips64el",
    "loong64": r"loongarch64",
}
_MODES = {"release": r"relwithdebinfo|minsizerel|prod(uction)?|opt(imized)?", "debug": r"dev|dbg"}


def axes_in(text: str, table: Platforms) -> dict[str, str]:
    """What a text such as `x86_64-unknown-linux-musl` or `linux/arm64` says of os, arch, abi and mode."""
    words = re.split(r"[-/ ]+", re.sub(r"(x86|amd|arm)[-_ ]64", _joined, text[:200].lower()))
    systems = _found(words, {*table.ports}, OS_ALIASES, _SYSTEMS)
    # A triple may name two, and then the first is its vendor or its kernel: linux-android, apple-ios.
    os = next((each for each in reversed(systems) if each != "none"), "none" if systems else None)
    found = {
        "os": [os] if os else [],
        "arch": _found(words, {*table.arches}, ARCH_ALIASES, _ARCHES),
        "abi": [abi for abi in ("musl", "msvc") if any(word.startswith(abi) for word in words)],
        "mode": _found(words, {*table.modes}, {}, _MODES),
    }
    return {axis: values[0] for axis, values in found.items() if values}


def variant_name(text: str, table: Platforms) -> str | None:
    """Our name for a target that is written in another way."""
    axes = axes_in(text, table)
    if axes.get("arch") not in table.ports.get(axes.get("os", ""), ()):
        return None
    return "-".join(axes.values())


def _joined(match: re.Match[str]) -> str:
    return "amd64" if match[1] == "x86" else match[1] + "64"


def _found(words: list[str], ours: set[str], aliases: dict[str, str], patterns: dict[str, str]) -> list[str]:
    found = []
    for word in (aliases.get(word, word) for word in words):
        found += [word] if word in ours else [name for name, p in patterns.items() if re.fullmatch(p, word)]
    return found
