"""Which platform a compiler builds for, and which one a file was built for."""

from __future__ import annotations

import os
import re
import struct
import subprocess
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import BinaryIO

from ..core import platform_names
from ..core.errors import CondbuildError
from ..core.platform_names import ARCHITECTURES, architecture, system
from ..core.trace import suppress
from ..core.variant import Variant, platform_of

# Options that can change what a compiler builds for. The rest are not passed to it here: they may name files
# that are not made yet, or write some.
_CHOOSING = re.compile(r"-m(?!llvm)[\w=.+,-]+|--target=.+|-E[BL]|--config=.+|--?specs=.+|--ld-path=.+|-B.+")
_CHOOSING_WITH_A_WORD = ("-target", "-arch", "--config", "-B")
_LEAVING_THE_DEFAULT = re.compile(
    r"-m(16|31|x?32|64|abi=.+|aix\d+|(big|little)(-endian)?)|--?target.*|-arch|-E[BL]"
)
_LOADERS = {
    rb"/ld-musl-": ("linux", "musl"),
    rb"/ld-linux": ("linux", "gnu"),
    rb"^/system/bin/linker": ("android", None),
    rb"^/libexec/ld-elf\.so\.1": ("freebsd", None),
}
_FIRST_BYTES = 4096
_ARCHIVE = b"!<arch>\n"
_PT_INTERP = 3
_EF_MIPS_ABI2 = 0x20


@dataclass(frozen=True)
class Output:
    """What is known of the platform of some machine code. None stands for what cannot be told."""

    os: str | None = None
    arch: str | None = None
    abi: str | None = None
    file_format: str | None = None

    def contradicts(self, variant: Variant) -> bool:
        """Whether this is surely not the variant's platform."""
        wanted = system(variant.os)
        # A compiler for no system or for a kernel's ABI may serve a system that a plugin has added.
        knows_os = (
            self.os not in (None, "none") and variant.os in platform_names.SYSTEMS and variant.os != "none"
        )
        return bool(
            (self.arch and variant.arch in ARCHITECTURES and self.arch != variant.arch)
            or (knows_os and self.os not in (variant.os, wanted.served_by))
            or (self.file_format and wanted.file_format and self.file_format != wanted.file_format)
            or (self.abi and variant.abi and self.abi != variant.abi.partition(".")[0])
        )

    def is_for(self, variant: Variant) -> bool:
        """Whether this is surely the variant's platform. No triple tells which glibc a compiler has."""
        return (
            self.arch == variant.arch
            and self.os is not None
            and self.os in (variant.os, system(variant.os).served_by)
            and (variant.abi is None or (self.abi or "gnu") == variant.abi)
        )

    def instead_of(self, variant: Variant) -> str:
        """The end of a message that names both platforms, and the variant."""
        platform = platform_of(variant).name
        wanted = (
            f"the variant {platform}"
            if platform == variant.name
            else f"{platform} (the variant {variant.name})"
        )
        return f"for {self}, not for {wanted}"

    def __str__(self) -> str:
        if self.os and self.arch:
            return Variant(self.os, self.arch, self.abi).name
        name = self.os or self.arch or "another system"
        return f"{name} ({self.file_format})" if self.file_format else name


def wrong_compiler(who: str, made: Output, variant: Variant) -> CondbuildError:
    return CondbuildError(
        f"{who} builds {made.instead_of(variant)}",
        hint="give it the options that choose this platform, such as clang's --target=TRIPLE,"
        " or keep it to its own variants with a `when` under [toolchains.NAME]",
    )


def of_triple(triple: str) -> Output:
    # GCC's name for AVR has no further parts.
    cpu, *rest = ("avr-none" if triple == "avr" else triple).lower().split("-")
    if not rest or not re.fullmatch(r"[\w.+-]+", triple):
        return Output()
    # "i686-gnu" is the Hurd.
    os_ = platform_names.os_of(rest) or ("hurd" if rest[-1] == "gnu" else None)
    abi = None
    if os_ == "windows":
        abi = "msvc" if "msvc" in triple else "gnu"
    elif os_ == "linux" and "musl" in triple:
        # The converse does not hold: musl's wrapper around GCC answers with glibc's triple.
        abi = "musl"
    return Output(os_, platform_names.arch_of(cpu, rest[-1]), abi)


def choosing_options(flags: Iterable[str]) -> list[str]:
    """Those of a compiler's flags that have a say in its platform."""
    found: list[str] = []
    pending = iter(flags)
    for flag in pending:
        if flag in _CHOOSING_WITH_A_WORD:
            found += [flag, next(pending, "")]
        elif _CHOOSING.fullmatch(flag):
            found.append(flag)
    return found


def may_leave_the_default(options: Iterable[str]) -> bool:
    """Whether options can take a compiler to another platform than the one it is known for."""
    return any(map(_LEAVING_THE_DEFAULT.fullmatch, options))


def of_compiler(command: Sequence[str], variant: Variant, environ: Mapping[str, str], folder: str) -> Output:
    """What a compiler builds for. `command` has its options too, and runs in `folder`."""
    return _of_compiler(tuple(command), variant.arch, tuple(environ.items()), folder)


@cache
def _of_compiler(
    command: tuple[str, ...], hoped_for: str, environ: tuple[tuple[str, str], ...], folder: str
) -> Output:
    def run(*arguments: str) -> str | None:
        try:
            process = subprocess.run(
                [*command, *arguments],
                env=dict(environ),
                cwd=folder,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                check=True,
            )
        except (OSError, subprocess.CalledProcessError):
            return None
        return os.fsdecode(process.stdout).strip()

    said = of_triple(run("-dumpmachine") or "")
    if said == Output() or (said.arch == hoped_for and not any(word.startswith("-") for word in command)):
        return said
    # GCC names the same triple with -m32 as without, be that in a wrapper script, so look at what it makes.
    with tempfile.TemporaryDirectory() as scratch:
        source, made = os.path.join(scratch, "probe.c"), os.path.join(scratch, "probe.o")
        with open(source, "w", encoding="ascii") as file:
            file.write("int probe;\n")
        run("-c", source, "-o", made)
        seen = of_file(made)
    return (
        replace(said, arch=None) if command.count("-arch") > 1 else replace(said, arch=seen.arch or said.arch)
    )


def of_file(path: str) -> Output:
    """What an object, a program or a shared library is for."""
    try:
        with open(path, "rb") as file:
            return _of_start(file.read(_FIRST_BYTES), is_object=path.endswith(".o"))
    except OSError:
        return Output()


def is_code(path: str) -> bool:
    """Whether a file is an object, a program or a library."""
    if not os.path.isfile(path):
        return False
    with suppress(OSError), open(path, "rb") as file:
        return file.read(len(_ARCHIVE)) == _ARCHIVE or of_file(path) != Output()
    return False


def foreign_code(path: str, variant: Variant) -> Output | None:
    """What a file or an archive's member is for, if that is surely not the variant.

    MinGW's linker and every `ar` take such code without a word. Data that `objcopy` has wrapped does no harm.
    """
    with suppress(OSError, ValueError), open(path, "rb") as file:
        is_archive = file.read(len(_ARCHIVE)) == _ARCHIVE
        for start, size in _members(file) if is_archive else [(0, os.path.getsize(path))]:
            file.seek(start)
            made = _of_start(file.read(min(size, _FIRST_BYTES)), is_object=is_archive or path.endswith(".o"))
            if made.contradicts(variant):
                file.seek(start)
                if re.search(rb"[._]text", file.read(size)):
                    return made
    return None


def _members(archive: BinaryIO) -> Iterator[tuple[int, int]]:
    """Where each member starts, and its size. The tables of symbols and names are none."""
    place = len(_ARCHIVE)
    while archive.seek(place) and len(header := archive.read(60)) == 60 and (size := int(header[48:58])) >= 0:
        # BSD's ar puts a long name before the contents.
        name = int(header[3:16]) if header.startswith(b"#1/") else 0
        if not re.match(rb"/\D|__\.SYMDEF", archive.read(name) or header):
            yield place + 60 + name, size - name
        place += 60 + size + size % 2


def _of_start(data: bytes, *, is_object: bool) -> Output:
    with suppress(struct.error, IndexError):
        if data.startswith(b"\x7fELF"):
            return _of_elf(data)
        if data.startswith(b"MZ"):
            (start,) = struct.unpack_from("<I", data, 0x3C)
            signature, machine = struct.unpack_from("<4sH", data, start)
            return Output("windows", _arch("pe", machine), None, "PE") if signature == b"PE\0\0" else Output()
        if data[:4] in (b"\xcf\xfa\xed\xfe", b"\xce\xfa\xed\xfe"):
            return Output(arch=_arch("mach_o", struct.unpack_from("<I", data, 4)[0]), file_format="Mach-O")
        if data.startswith(b"\0asm"):
            return Output(arch="wasm", file_format="WebAssembly")
        # An object for Windows starts with the machine, and has no mark of its own.
        if is_object and (arch := _arch("pe", struct.unpack_from("<H", data)[0])):
            return Output(arch=arch, file_format="PE")
    return Output()


def _of_elf(data: bytes) -> Output:
    bits, order = 64 if data[4] == 2 else 32, ">" if data[5] == 2 else "<"
    address = "Q" if bits == 64 else "I"
    machine, _, _, table, _, flags, _, size, count = struct.unpack_from(f"{order}HI3{address}I3H", data, 18)
    arch = _arch("elf", (machine, bits, order))
    if arch in ("mips", "mipsle") and flags & _EF_MIPS_ABI2:
        arch = arch.replace("mips", "mips64p32")
    for index in range(min(count, (len(data) - table) // max(size, 1))):
        kind, offset = struct.unpack_from(
            order + ("I4xQ" if bits == 64 else "II"), data, table + index * size
        )
        if kind == _PT_INTERP:
            loader = data[offset:].partition(b"\0")[0]
            for pattern, (os_, abi) in _LOADERS.items():
                if re.search(pattern, loader):
                    return Output(os_, arch, abi, "ELF")
    return Output(arch=arch, file_format="ELF")


def _arch(field: str, value: object) -> str | None:
    return next((name for name in ARCHITECTURES if getattr(architecture(name), field) == value), None)
