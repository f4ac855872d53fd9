"""zig as a C and C++ cross compiler, from the `ziglang` package or from `PATH`."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ...core.errors import CondbuildError
from ...core.platform_names import architecture, system
from ...core.toolchain import PROGRAMS, Toolchain, words
from ...core.variant import Variant, platform_of
from ...hookspecs import hookimpl
from .. import gcc
from ..base import BINARY_TOOLS, GccLike, Job, MissingToolchainError, Run
from ..programs import output, which

_INSTALL = "install condbuild with its 'zig' extra, or: pip install 'ziglang>=0.15.2,<0.16'"

# What zig carries a C library for and can link. It lists SPARC too, but its linker refuses that.
_PORTS = {
    "linux": "386 amd64 arm arm64 loong64 mips mips64 mips64le mipsle ppc ppc64 ppc64le riscv riscv64 s390x",
    "windows": "386 amd64 arm64",
    "darwin": "amd64 arm64",
    "freebsd": "386 amd64 arm arm64 riscv64",
    "netbsd": "386 amd64 arm arm64",
    "wasip1": "wasm",
}
# The first glibc 2.x that an architecture had.
_FIRST_GLIBC = {"arm64": 17, "ppc64le": 19, "riscv64": 27, "riscv": 33, "loong64": 36}

# Left to itself, zig traps undefined behaviour without -O, and with -O defines NDEBUG and rejects __DATE__.
# GCC does none of this. Later flags, the user's too, win over these.
_LIKE_GCC = ("-fno-sanitize=undefined", "-UNDEBUG", "-Wno-error=date-time")
#: Goes up when `running` makes something else of the same command, so that old outputs are built again.
_REVISION = 2
_OLDEST_MACOS = "MACOSX_DEPLOYMENT_TARGET"
_DEBUG_FORMAT = re.compile(r"-Wa,--(g(dwarf|stabs).*|gen-debug)")


@dataclass(frozen=True, kw_only=True)
class Zig(GccLike):
    """The modules beside this one are imported late: a build with nothing to do needs none."""

    is_found = True
    writes_def_files = False
    program: str
    target: str
    platform: Variant

    def describe(self) -> str:
        return f"zig {output((self.program, 'version'))}"

    def command(self, role: str) -> list[str]:
        """zig has no strip and no size, and its objcopy does little. LLVM's serve every target."""
        if role not in BINARY_TOOLS:
            return super().command(role)
        gnu = gcc.triple(Variant(self.platform.os, self.platform.arch))
        if found := next(filter(which, (f"{gnu}-{role}", f"llvm-{role}")), None):
            return [found]
        return [self.program, role] if role == "objcopy" else [f"llvm-{role}"]

    def identity(self, roles: Sequence[str], root: str) -> str:
        oldest_macos = self.env.get(_OLDEST_MACOS, "")
        return f"{self.describe().replace(' ', '-')}-{_REVISION}{oldest_macos and '-' + oldest_macos}"

    def missing_frameworks(self) -> CondbuildError | None:
        if self.platform.os != "darwin" or os.environ.get("SDKROOT"):
            return None
        return MissingToolchainError(
            "macOS frameworks need Apple's SDK, which zig does not carry",
            hint="set the environment variable SDKROOT to a MacOSX.sdk folder, or build on a Mac",
        )

    def refuses_launcher(self, program: str) -> str | None:
        if os.path.basename(program).startswith("sccache"):
            return "sccache cannot start `zig cc`, so zig compiles without it (ccache and distcc can)"
        return None

    def assembler_options(self, options: Sequence[str]) -> list[str]:
        # The assembler inside zig has one format of debug information, and warns unless told not to.
        handed_on = super().assembler_options(options)
        return ["-g" if _DEBUG_FORMAT.fullmatch(word) else word for word in handed_on if word != "-Wa,--warn"]

    def resource_arguments(self, script: str, output: str) -> list[str]:
        return (
            ["/fo", output, "--", script] if self._has_own_rc else super().resource_arguments(script, output)
        )

    def resource_macro_arguments(self, header: str) -> list[str]:
        return [] if self._has_own_rc else super().resource_macro_arguments(header)

    @property
    def _has_own_rc(self) -> bool:
        """A table may name a windres."""
        return self.command("rc")[1:2] == ["rc"]

    def run(self, job: Job, run: Run) -> int:
        from . import running

        if not any(os.path.basename(word) == os.path.basename(self.program) for word in job.arguments):
            return super().run(job, run)
        return running.run_job(job, run, self.command("cc"), self.target, self.env)

    def files_beside(self, linked: str) -> list[str]:
        from . import running

        return running.debug_database(linked) if self.platform.os == "windows" else []

    def runtime_folders(self, variant: Variant) -> list[str]:
        """zig links its runtimes statically."""
        return []

    def for_clangd(self, arguments: list[str]) -> list[str]:
        from . import clangd

        is_zig = arguments[:1] == [self.program] and arguments[2:3] == ["-target"]
        return clangd.as_clang(arguments, self.env["ZIG_GLOBAL_CACHE_DIR"]) if is_zig else arguments


@hookimpl(trylast=True)
def condbuild_toolchain(variant: Variant) -> Toolchain | None:
    triple = target(variant)
    if triple is None or (program := find()) is None:
        return None
    driver = ("-target", triple, *_LIKE_GCC)
    sdk = os.environ.get("SDKROOT") if variant.os == "darwin" else None
    frameworks = (f"-F{sdk}/System/Library/Frameworks",) if sdk else ()
    resources = ("/:auto-includes", "gnu", "/:output-format", "coff", "/:target", triple.split("-")[0])
    return Zig(
        name="zig",
        program=program,
        target=triple,
        platform=platform_of(variant),
        cc=(program, "cc", *driver),
        cxx=(program, "c++", *driver),
        ar=(program, "ar"),
        ranlib=(program, "ranlib"),
        rc=(program, "rc", *resources),
        ccflags=(*frameworks, "-idirafter", f"{sdk}/usr/include") if sdk else (),
        linkflags=(*frameworks, f"-L{sdk}/usr/lib") if sdk else (),
        env=_environment(variant),
    )


@dataclass(frozen=True, kw_only=True)
class _NamedZig(Zig):
    """A table's own `zig cc`, which may be for any target."""

    is_found = False

    def identity(self, roles: Sequence[str], root: str) -> str:
        return f"{GccLike.identity(self, roles, root)}-{_REVISION}"


def completed(table: GccLike, variant: Variant) -> GccLike:
    """A table whose compiler is `zig cc` gets zig's other programs, and finds a zig that is not on PATH."""
    program, *arguments = table.command("cc")
    if Path(program).stem != "zig" or arguments[:1] != ["cc"]:
        return table
    bare = find() if not which("zig") else None
    given: dict[str, Any] = {field.name: getattr(table, field.name) for field in fields(table)}
    given["cxx"] = table.cxx or (program, "c++", *arguments[1:])
    if not table.ar and not table.prefix:
        given |= {"ar": (program, "ar"), "ranlib": table.ranlib or (program, "ranlib")}
    for role in PROGRAMS:
        if bare and given[role] and words(given[role])[0] == "zig":
            given[role] = (bare, *words(given[role])[1:])
    given["env"] = {**_environment(variant), **table.env}
    triple = target(variant) or ""
    return _NamedZig(**given, program=words(given["cc"])[0], target=triple, platform=platform_of(variant))


@hookimpl
def condbuild_toolchain_hints(variant: Variant) -> dict[str, str]:
    return {"zig": _INSTALL if target(variant) else ""}


def target(variant: Variant) -> str | None:
    """zig's name for a platform, if it can link C programs for it."""
    if variant.arch not in _PORTS.get(variant.os, "").split():
        return None
    names = architecture(variant.arch)
    start = f"{names.zig or names.cpu}-{system(variant.os).zig}"
    if variant.os == "linux":
        libc, dot, version = (variant.abi or "").partition(".")
        if version and int(version.partition(".")[2]) < _FIRST_GLIBC.get(variant.arch, 0):
            return None
        return f"{start}-{libc}{names.zig_abi_ending or names.abi_ending}{dot}{version}"
    if variant.os == "windows":
        # Microsoft's headers and libraries come only with Visual Studio.
        return f"{start}-{variant.abi}" if variant.abi == "gnu" or Variant.host().abi == "msvc" else None
    return f"{start}-eabihf" if variant.arch == "arm" else start


@cache
def find() -> str | None:
    """The binary itself: going through `python -m ziglang` would add a Python start to every compile."""
    package = find_spec("ziglang")
    for folder in (package and package.submodule_search_locations) or ():
        program = os.path.join(folder, "zig.exe" if sys.platform == "win32" else "zig")
        if os.path.isfile(program):
            return program
    return which("zig")


def _environment(variant: Variant) -> dict[str, str]:
    oldest = os.environ.get(_OLDEST_MACOS) if variant.os == "darwin" else None
    return {"ZIG_GLOBAL_CACHE_DIR": _cache_folder()} | ({_OLDEST_MACOS: oldest} if oldest else {})


def _cache_folder() -> str:
    """The user's own zig cache. SCons passes on too little of the environment for zig to find it."""
    if folder := os.environ.get("ZIG_GLOBAL_CACHE_DIR"):
        return os.path.abspath(folder)
    base = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    return os.path.join(base or os.path.expanduser(os.path.join("~", ".cache")), "zig")
