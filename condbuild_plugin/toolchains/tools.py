"""A toolchain's commands, spelled out."""

from __future__ import annotations

import hashlib
import os
import re
from functools import cache

from ..core.errors import CondbuildError
from ..core.toolchain import Toolchain, words
from . import programs
from .zig import Zig

_GNU_NAMES = {"cc": "gcc", "cxx": "g++", "ar": "ar", "ranlib": "ranlib", "rc": "windres"}
_PURPOSES = {"cc": "C compiler", "cxx": "C++ compiler", "ar": "archiver", "rc": "resource compiler"}
_CXX_NAMES = {"gcc": "g++", "clang": "clang++", "cc": "c++"}
_SMALL_PROGRAM = 16 << 20


def command(toolchain: Toolchain, role: str) -> list[str]:
    """The command for `cc`, `cxx`, `ar`, `ranlib` or `rc`."""
    if given := getattr(toolchain, role):
        return words(given)
    if role == "cxx" and toolchain.cc:
        program, *arguments = words(toolchain.cc)
        return [re.sub(r"\b(gcc|clang|cc)\b(?=[^/\\]*$)", lambda m: _CXX_NAMES[m[0]], program), *arguments]
    if role == "ranlib" and toolchain.ar:
        return [*words(toolchain.ar), "s"]
    return [toolchain.prefix + _GNU_NAMES[role]]


def locate(program: str, root: str) -> str | None:
    """Where a toolchain's program is. A relative path starts at the project's root."""
    return programs.which(os.path.join(root, program) if os.path.dirname(program) else program)


def missing(toolchain: Toolchain, role: str, root: str) -> CondbuildError | None:
    """The error to give if the program for a role is not installed."""
    program = command(toolchain, role)[0]
    if locate(program, root):
        return None
    return CondbuildError(
        f"the {_PURPOSES.get(role, role)} {program!r} of the toolchain {toolchain.name!r} is not installed",
        hint="install it and put it on PATH, or choose another toolchain, as with toolchain=zig",
    )


def identity(toolchain: Toolchain, root: str) -> str:
    """A word that changes when the compiler is upgraded, and not when it only moves."""
    if isinstance(toolchain, Zig):
        return "zig-" + toolchain.version()
    parts = [repr(sorted(toolchain.env.items()))]
    for program, *arguments in (command(toolchain, role) for role in ("cc", "cxx")):
        if path := locate(program, root):
            parts.append(_fingerprint(path, tuple(arguments)))
    return hashlib.sha256(os.fsencode(" ".join(parts))).hexdigest()[:16]


@cache
def _fingerprint(path: str, arguments: tuple[str, ...]) -> str:
    # The version sees through a wrapper script; the content catches a rebuild of the same version.
    digest = hashlib.sha256(os.fsencode(programs.output((path, *arguments, "--version")).partition("\n")[0]))
    if os.path.getsize(path) < _SMALL_PROGRAM and os.access(path, os.R_OK):
        with open(path, "rb") as file:
            digest.update(file.read())
    return digest.hexdigest()[:16]
