"""What the build asks of a toolchain, with GCC's answers. Each kind overrides where it differs."""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar

from ..core.errors import CondbuildError
from ..core.toolchain import PROGRAMS, Toolchain, words
from ..core.variant import Variant
from . import assembler, programs

#: Runs a command's arguments with more environment variables, and gives its exit status.
Run = Callable[[Sequence[str], Mapping[str, str]], int]

_GNU_NAMES = {"cc": "gcc", "cxx": "g++", "rc": "windres"}
#: The programs that only a script's own commands use, as $OBJCOPY, $STRIP and $SIZE.
BINARY_TOOLS = ("objcopy", "strip", "size")
_PURPOSES = {"cc": "C compiler", "cxx": "C++ compiler", "ar": "archiver", "rc": "resource compiler"}
_CXX_NAMES = {"gcc": "g++", "clang": "clang++", "cc": "c++"}
_MINGW_RUNTIME = ("libstdc++-6.dll", "libgcc_s_seh-1.dll", "libgcc_s_dw2-1.dll", "libwinpthread-1.dll")


class MissingToolchainError(CondbuildError):
    """Nothing on this machine builds for a variant. That matters only once something is compiled."""


@dataclass(frozen=True)
class Job:
    """One compile or link that is about to run."""

    #: The words of the command, as the shell gets them.
    words: Sequence[str]
    #: Turns an argument into such a word.
    quote: Callable[[str], str]
    links: bool
    #: The folder that the command runs in.
    folder: str
    environ: Mapping[str, str]
    #: Each tells the user something, once. Only a hint is shown under `scons -s` too.
    say: Callable[[str], None]
    hint: Callable[[str], None]
    #: Whether it is a part of a configure check, which may well fail.
    is_check: bool = False

    @property
    def arguments(self) -> list[str]:
        """The words without their quotes. That is exact enough to know an option or a path."""
        return [word.strip('"') for word in self.words]


@dataclass(frozen=True, kw_only=True)
class GccLike(Toolchain):
    """A toolchain that takes GCC's command line. That is all we know of a table's or a plugin's."""

    #: True for a kind that condbuild finds by itself, and so knows to build for the variant.
    is_found: ClassVar[bool] = False
    #: True for a found kind that gives way to any compiler of the script's that may be the variant's.
    is_last_resort: ClassVar[bool] = False
    #: The environment variables that its paths name, and that are not set.
    unset: Sequence[str] = ()
    #: Whether its linker can write a DLL's list of exports to a `.def` file.
    writes_def_files: ClassVar[bool] = True

    @classmethod
    def of(cls, toolchain: Toolchain) -> GccLike:
        if isinstance(toolchain, GccLike):
            return toolchain
        return cls(**{field.name: getattr(toolchain, field.name) for field in fields(Toolchain)})

    def with_additions(self, table: GccLike) -> GccLike:
        """This one, with all that a table gives which names no compiler."""
        given: dict[str, Any] = {name: getattr(table, name) for name in (*PROGRAMS, "runner", "sysroot")}
        return replace(
            self,
            **{name: value for name, value in given.items() if value is not None},
            ccflags=(*self.ccflags, *table.ccflags),
            linkflags=(*self.linkflags, *table.linkflags),
            env={**self.env, **table.env},
            unset=(*self.unset, *table.unset),
        )

    def answers_to(self, name: str) -> bool:
        """Whether `toolchain=NAME` means this one."""
        return name == self.name

    def describe(self) -> str:
        """What `doctor` calls it."""
        return self.name

    def command(self, role: str) -> list[str]:
        """The command for one of `PROGRAMS`."""
        if given := getattr(self, role):
            return words(given)
        if role == "cxx" and self.cc:
            program, *arguments = words(self.cc)
            return [cxx_beside(program), *arguments]
        if role == "ranlib" and self.ar:
            return [*words(self.ar), "s"]
        if role in BINARY_TOOLS and self.cc and not self.prefix:
            return [_tool_beside(words(self.cc), role)]
        return [self.prefix + _GNU_NAMES.get(role, role)]

    def unusable(self) -> CondbuildError | None:
        """The error to give, once it is needed, for a toolchain that this machine is not set up for."""
        if self.unset:
            return MissingToolchainError(
                f"the toolchain {self.name!r} needs the environment variable {self.unset[0]}",
                hint=f"set {self.unset[0]} to the folder that this toolchain's table means by it",
            )
        if self.sysroot and not os.path.isdir(self.sysroot):
            return MissingToolchainError(
                f"the sysroot of the toolchain {self.name!r} is not a folder: {self.sysroot}",
                hint="put the target's headers and libraries there, or correct the path",
            )
        return None

    @property
    def sysroot_flags(self) -> list[str]:
        return [f"--sysroot={self.sysroot}"] if self.sysroot else []

    def missing(self, role: str, root: str) -> CondbuildError | None:
        """The error to give if the program for a role is not installed."""
        if error := self.unusable():
            return error
        program = self.command(role)[0]
        if programs.locate(program, root):
            return None
        return MissingToolchainError(
            f"the {_PURPOSES.get(role, role)} {program!r} of the toolchain {self.name!r} is not installed",
            hint=f"{self.how_to_get(role)}, or choose another toolchain, as with toolchain=zig",
        )

    def how_to_get(self, role: str) -> str:
        return "install it and put it on PATH"

    def missing_c_library(self) -> CondbuildError | None:
        """The error for `doctor` to show if the compiler is there but cannot link a program."""
        return None

    def missing_frameworks(self) -> CondbuildError | None:
        """The error to give if a script names Apple's frameworks and no folder to find them in."""
        return None

    def identity(self, roles: Sequence[str], root: str) -> str:
        """A word that changes when the programs of these roles are upgraded, and not when they only move."""
        parts = [repr(sorted(self.env.items()))]
        for program, *arguments in map(self.command, roles):
            if path := programs.locate(program, root):
                parts.append(programs.fingerprint(path, tuple(arguments)))
                if programs.looks_beside_itself(path):
                    parts.append(os.path.realpath(path).removeprefix(os.path.realpath(root) + os.sep))
        return hashlib.sha256(os.fsencode(" ".join(parts))).hexdigest()[:16]

    def refuses_launcher(self, program: str) -> str | None:
        """Why the compiler runs without this launcher, if it must."""
        return None

    def assembler_options(self, options: Sequence[str]) -> list[str]:
        """Options of `as`, in the spelling that makes the compiler hand them on."""
        return assembler.through_compiler(options)

    def resource_arguments(self, script: str, output: str) -> list[str]:
        """The end of the command that compiles a Windows resource."""
        return ["-i", script, "-o", output]

    def resource_macro_arguments(self, header: str) -> list[str]:
        """What makes the resource compiler read a header of macros first. Empty if `-D` takes any text.

        windres hands each `-D` to a shell, and protects only its spaces and parentheses.
        """
        return ["--preprocessor-arg=-include", f"--preprocessor-arg={header}"]

    def exact_name_arguments(self, output: str) -> list[str]:
        """For a Windows link whose output has no suffix: GCC and clang would add `.exe`, and zig does not."""
        return [] if self._runs_zig else ["-Xlinker", "-o", "-Xlinker", output]

    @property
    def shared_object_suffix(self) -> str:
        """SCons's own, but zig tells an object by its suffix and does not know that one."""
        return ".pic.o" if self._runs_zig else ".os"

    @property
    def _runs_zig(self) -> bool:
        return any(os.path.basename(word).startswith(("zig", "python-zig")) for word in self.command("cc"))

    def run(self, job: Job, run: Run) -> int:
        """Run one of SCons's standard compile or link commands. A script's own never come here."""
        return run(job.words, {})

    def files_beside(self, linked: str) -> list[str]:
        """The files that the link of an existing program or library wrote unasked, for `scons -c`."""
        return []

    def runtime_folders(self, variant: Variant) -> list[str]:
        """Where the compiler keeps the shared libraries that its programs need."""
        if variant.os != "windows":
            return []
        found = (programs.output((*self.command("cc"), f"-print-file-name={dll}")) for dll in _MINGW_RUNTIME)
        return list(dict.fromkeys(os.path.dirname(os.path.normpath(p)) for p in found if os.path.isabs(p)))

    def for_clangd(self, arguments: list[str]) -> list[str]:
        """A compile command in the words that clangd understands."""
        return arguments


def cxx_beside(cc: str) -> str:
    """The C++ compiler that goes with a C compiler: `g++-13` for `gcc-13`."""
    return re.sub(r"\b(gcc|clang|cc)\b(?=[^/\\]*$)", lambda match: _CXX_NAMES[match[0]], cc)


def _tool_beside(cc: Sequence[str], name: str) -> str:
    """The program that goes with a compiler: `avr-size` for `avr-gcc`, and LLVM's for clang."""
    for word in cc:
        if match := re.fullmatch(r"(.*?)\b(gcc|cc|clang)(-[\w.]+)?(\.exe)?", word):
            start = match[1]
            if match[2] == "clang":
                start = start.removesuffix(os.path.basename(start)) + "llvm-"
            return "llvm-" + name if os.path.basename(cc[0]).startswith("zig") else start + name
    return name


def windows_library_files(name: str) -> list[str]:
    """The files that MinGW's linker takes for `-lNAME`, in its order of trying them in a folder."""
    return [
        *(f"lib{name}.dll.a", f"{name}.dll.a", f"lib{name}.a", f"{name}.lib", f"lib{name}.lib"),
        *(f"lib{name}.dll", f"{name}.dll"),
    ]
