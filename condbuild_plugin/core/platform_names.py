"""What compilers, emulators, Debian and file formats call each of our architectures and systems."""

from __future__ import annotations

import re
from typing import NamedTuple


class Architecture(NamedTuple):
    #: The first word of a GNU triple.
    cpu: str
    #: A pattern for the other words that triples and `uname` have for it.
    also: str = ""
    #: What follows "gnu" or "musl" in a Linux triple.
    abi_ending: str = ""
    #: zig's and qemu's words, where they are not `cpu`.
    zig: str = ""
    qemu: str = ""
    #: What follows "gnu" or "musl" for zig, where it is not `abi_ending`.
    zig_abi_ending: str = ""
    #: The word in the names of Debian's packages, if Debian has a cross compiler and a C library for it.
    debian: str = ""
    #: The machine's number in an ELF header, the width of an address, and the byte order.
    elf: tuple[int, int, str] | None = None
    pe: int | None = None
    mach_o: int | None = None


ARCHITECTURES = {
    "386": Architecture(
        "i686", "i[3-7]86|x86", zig="x86", qemu="i386", debian="i386", elf=(3, 32, "<"), pe=0x14C, mach_o=7
    ),
    "amd64": Architecture(
        "x86_64", "x86_64h|x64|i86pc", debian="amd64", elf=(62, 64, "<"), pe=0x8664, mach_o=0x1000007
    ),
    "amd64p32": Architecture("x86_64", abi_ending="x32", elf=(62, 32, "<")),
    "arm": Architecture(
        "arm",
        r"(armv|thumb)(?!\w*eb$)[\w.]*",
        "eabihf",
        debian="armhf",
        elf=(40, 32, "<"),
        pe=0x1C4,
        mach_o=12,
    ),
    "armbe": Architecture("armeb", r"(arm|thumb)[\w.]*eb[\w.]*", "eabihf", elf=(40, 32, ">")),
    "arm64": Architecture(
        "aarch64", "arm64e", debian="arm64", elf=(183, 64, "<"), pe=0xAA64, mach_o=0x100000C
    ),
    "arm64be": Architecture("aarch64_be", elf=(183, 64, ">")),
    "avr": Architecture("avr", elf=(83, 32, "<")),
    "loong64": Architecture("loongarch64", debian="loong64", elf=(258, 64, "<")),
    "mips": Architecture(
        "mips", r"mipsisa32(r\d)?", zig_abi_ending="eabihf", debian="mips", elf=(8, 32, ">")
    ),
    "mipsle": Architecture(
        "mipsel", r"mipsisa32(r\d)?el", zig_abi_ending="eabihf", debian="mipsel", elf=(8, 32, "<")
    ),
    "mips64": Architecture("mips64", r"mipsisa64(r\d)?", "abi64", debian="mips64", elf=(8, 64, ">")),
    "mips64le": Architecture("mips64el", r"mipsisa64(r\d)?el", "abi64", debian="mips64el", elf=(8, 64, "<")),
    "mips64p32": Architecture("mips64", abi_ending="abin32", qemu="mipsn32"),
    "mips64p32le": Architecture("mips64el", abi_ending="abin32", qemu="mipsn32el"),
    "ppc": Architecture("powerpc", qemu="ppc", zig_abi_ending="eabihf", debian="powerpc", elf=(20, 32, ">")),
    "ppc64": Architecture("powerpc64", qemu="ppc64", debian="ppc64", elf=(21, 64, ">")),
    "ppc64le": Architecture("powerpc64le", "ppc64el", qemu="ppc64le", debian="ppc64el", elf=(21, 64, "<")),
    "riscv": Architecture("riscv32", r"riscv32\w+", elf=(243, 32, "<")),
    "riscv64": Architecture("riscv64", r"riscv64\w+", debian="riscv64", elf=(243, 64, "<")),
    "s390": Architecture("s390", qemu="s390x", elf=(22, 32, ">")),
    "s390x": Architecture("s390x", "systemz", debian="s390x", elf=(22, 64, ">")),
    "sparc": Architecture("sparc", "sparcv[78]", elf=(2, 32, ">")),
    "sparc64": Architecture("sparc64", "sparcv9|sun4[uv]", debian="sparc64", elf=(43, 64, ">")),
    "wasm": Architecture("wasm32"),
}


class System(NamedTuple):
    #: A pattern for the start of the word that names it in a triple.
    triple: str
    #: The format of its programs, where it is one that we read.
    file_format: str | None = "ELF"
    program_suffix: str = ""
    zig: str = ""
    #: The system whose compilers serve this one too.
    served_by: str | None = None


#: The first that fits a triple counts, so Android's "linux-android" comes before Linux.
SYSTEMS = {
    "android": System("android"),
    "termux": System("termux", served_by="android"),
    "linux": System("linux", zig="linux"),
    "windows": System("mingw|windows|win32|cygwin|msys", "PE", ".exe", zig="windows"),
    "darwin": System("darwin|macos", "Mach-O", zig="macos"),
    "ios": System("ios", "Mach-O", served_by="darwin"),
    "wasip1": System("wasi", "WebAssembly", ".wasm", zig="wasi"),
    "js": System("emscripten", None, ".js"),
    "freebsd": System("freebsd", zig="freebsd"),
    "netbsd": System("netbsd", zig="netbsd"),
    "illumos": System("illumos", served_by="solaris"),
    **{
        name: System(name)
        for name in ("dragonfly", "haiku", "hurd", "nacl", "openbsd", "serenity", "solaris")
    },
    "vinix": System("vinix", served_by="linux"),
    "qnx": System("nto|qnx"),
    **{name: System(name, None) for name in ("aix", "plan9", "zos")},
    "none": System("none|elf|eabi", None),
}


def architecture(arch: str) -> Architecture:
    """An architecture that a plugin has added goes by its own name everywhere."""
    return ARCHITECTURES.get(arch) or Architecture(arch)


def system(os: str) -> System:
    return SYSTEMS.get(os) or System(re.escape(os), None)


def arch_of(cpu: str, rest: str = "") -> str | None:
    """Our name for what `uname -m` prints, or for a triple's first word. `rest` is what follows that."""
    fitting = [
        name
        for name, names in ARCHITECTURES.items()
        if cpu in (name, names.cpu) or (names.also and re.fullmatch(names.also, cpu))
    ]
    by_ending = (name for name in fitting if (end := ARCHITECTURES[name].abi_ending) and rest.endswith(end))
    return next(by_ending, fitting[0] if fitting else None)


def os_of(words: list[str]) -> str | None:
    """The system that the words after a triple's first one name."""
    return next((name for name, it in SYSTEMS.items() if any(re.match(it.triple, w) for w in words)), None)
