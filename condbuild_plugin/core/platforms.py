"""The operating systems and architectures that exist, their aliases, and their groups."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from .arguments import require, require_items
from .errors import CondbuildError, shown
from .spelling import every_choice, suggestion


@dataclass(frozen=True)
class Platform:
    """An operating system with its architectures, the usual one first."""

    os: str
    arches: Sequence[str]
    unix: bool = False

    def __post_init__(self) -> None:
        require(str, os=self.os)
        require_items(str, arches=self.arches)


# What `go tool dist list` prints.
GO_PORTS = {
    "aix": ("ppc64",),
    "android": ("arm64", "386", "amd64", "arm"),
    "darwin": ("arm64", "amd64"),
    "dragonfly": ("amd64",),
    "freebsd": ("amd64", "386", "arm", "arm64"),
    "illumos": ("amd64",),
    "ios": ("arm64", "amd64"),
    "js": ("wasm",),
    "linux": (
        *("amd64", "386", "arm", "arm64", "loong64", "mips", "mips64", "mips64le", "mipsle"),
        *("ppc64", "ppc64le", "riscv64", "s390x"),
    ),
    "netbsd": ("amd64", "386", "arm", "arm64"),
    "openbsd": ("amd64", "386", "arm", "arm64", "ppc64", "riscv64"),
    "plan9": ("amd64", "386", "arm"),
    "solaris": ("amd64",),
    "wasip1": ("wasm",),
    "windows": ("amd64", "386", "arm64"),
}
# Go reserves more names than it has ports for, and reads them in file names too.
GO_OSES = frozenset({*GO_PORTS, "hurd", "nacl", "zos"})
GO_ARCHES = frozenset(
    {arch for arches in GO_PORTS.values() for arch in arches}
    | {"amd64p32", "armbe", "arm64be", "mips64p32", "mips64p32le", "ppc", "riscv", "s390", "sparc", "sparc64"}
)
GO_UNIX = frozenset(GO_OSES - {"js", "nacl", "plan9", "wasip1", "windows", "zos"})

_FURTHER_PORTS = {
    "freebsd": ("riscv64",),
    "haiku": ("amd64", "386", "arm64", "riscv64"),
    "hurd": ("amd64", "386"),
    "linux": ("ppc", "riscv", "s390", "sparc", "sparc64"),
    "nacl": ("amd64p32", "386", "arm"),
    "none": ("arm", *sorted(GO_ARCHES - {"arm"})),
    "qnx": ("amd64", "arm", "arm64"),
    "serenity": ("amd64", "arm64", "riscv64"),
    "solaris": ("sparc64",),
    "termux": ("arm64", "386", "amd64", "arm"),
    "vinix": ("amd64", "arm64"),
    "zos": ("s390x",),
}

#: Architectures that are no suffix, and whose names a flag may have, as in the first release.
LATER_ARCHES = {"avr": "none"}

OS_ALIASES = {
    "mac": "darwin",
    "macos": "darwin",
    "osx": "darwin",
    "win": "windows",
    "win32": "windows",
    "wasi": "wasip1",
}
#: Names for `os=` alone. Unlike an alias, one is no tag and no suffix, and a flag may have it.
OS_SYNONYMS = {"emscripten": "js"}
ARCH_ALIASES = {
    "x86_64": "amd64",
    "x64": "amd64",
    "aarch64": "arm64",
    "i386": "386",
    "i686": "386",
    "x86": "386",
    "wasm32": "wasm",
}
IMPLIED_OS = {"android": "linux", "ios": "darwin", "illumos": "solaris"}
BSD = frozenset({"freebsd", "netbsd", "openbsd", "dragonfly"})
GROUPS = ("unix", "posix", "nix", "bsd")

ABIS = {"linux": ("gnu", "musl"), "windows": ("gnu", "msvc")}
ABI_TAGS = ("gnu", "musl", "msvc", "native")
MODES = ("debug", "release")
V_BACKENDS = ("c", "js", "native", "wasm")

_GLIBC = re.compile(r"gnu\.2\.[0-9]{1,3}")
_NAME = re.compile(r"[a-z0-9]+(_[a-z0-9]+)*")


class Platforms:
    """The built-in platforms and modes, with the platforms of plugins and the modes of a project."""

    def __init__(self, added: Iterable[Platform] = (), modes: Iterable[str] = ()) -> None:
        self.modes = tuple(dict.fromkeys((*MODES, *modes)))
        self.ports: dict[str, tuple[str, ...]] = dict(GO_PORTS)
        self.unix = set(GO_UNIX)
        self._add(Platform(os, arches) for os, arches in _FURTHER_PORTS.items())
        self._add(map(_checked, added))
        self.arches = frozenset(arch for arches in self.ports.values() for arch in arches)
        #: Every word that describes a platform, and so cannot be a flag.
        self.words = frozenset({*self.ports, *self.arches, *OS_ALIASES, *ARCH_ALIASES, *GROUPS, *ABI_TAGS})
        self._add(Platform(os, [arch]) for arch, os in LATER_ARCHES.items())

    def _add(self, platforms: Iterable[Platform]) -> None:
        for platform in platforms:
            self.ports[platform.os] = tuple(
                dict.fromkeys((*self.ports.get(platform.os, ()), *platform.arches))
            )
            if platform.unix:
                self.unix.add(platform.os)

    def os(self, word: str) -> str:
        """The canonical name of an operating system."""
        if word.lower() in OS_SYNONYMS and word.lower() not in self.ports:
            return OS_SYNONYMS[word.lower()]
        return _canonical("OS", word, self.ports, OS_ALIASES)

    def arch(self, word: str) -> str:
        """The canonical name of an architecture."""
        return _canonical("architecture", word, {*self.arches, *LATER_ARCHES}, ARCH_ALIASES)

    def mode(self, word: str) -> str:
        """The canonical name of a mode."""
        if word.lower() not in self.modes:
            raise CondbuildError(f"unknown mode {shown(word)}", hint=every_choice(word, self.modes))
        return word.lower()

    def groups(self, os: str) -> set[str]:
        """The groups that an operating system belongs to."""
        unix = os in self.unix
        holds = {"unix": unix, "posix": unix, "nix": os != "windows", "bsd": os in BSD}
        return {group for group in GROUPS if holds[group]}


def abi(word: str) -> str:
    """The canonical name of an ABI."""
    if _GLIBC.fullmatch(word.lower()):
        return word.lower()
    return _canonical("ABI", word, ("gnu", "gnu.2.17", "musl", "msvc"), {})


def has_abi(os: str, abi: str) -> bool:
    """Whether an operating system comes with that ABI."""
    return abi in ABIS.get(os, ()) or (os == "linux" and _GLIBC.fullmatch(abi) is not None)


def v_backend(word: str) -> str:
    """The canonical name of one of V's backends."""
    return _canonical("V backend", word, V_BACKENDS, {})


def _canonical(what: str, word: str, names: Iterable[str], aliases: dict[str, str]) -> str:
    name = aliases.get(word.lower(), word.lower())
    if name not in names:
        raise CondbuildError(f"unknown {what} {shown(word)}", hint=suggestion(word, {*names, *aliases}))
    return name


def _checked(platform: Platform) -> Platform:
    if not platform.arches:
        raise CondbuildError(f"the platform {platform.os!r} needs a list of architectures")
    for name in (platform.os, *platform.arches):
        if not _NAME.fullmatch(name) or name in {"host", *OS_ALIASES, *ARCH_ALIASES, *GROUPS}:
            raise CondbuildError(
                f"{shown(name)} cannot name a new OS or architecture",
                hint="use lower-case letters, digits and '_', and no alias or group",
            )
    return platform


BUILT_IN = Platforms()
