"""Unpacks Debian's packages into one folder. No script of theirs runs."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from ...binaries import elf, reading
from ...core.errors import CondbuildError
from ...project import writing
from .. import store
from ..layout import is_config_name
from ..source import LibraryOrder
from ..unpacking import Assembly, for_pkg_config
from . import apt
from .apt import Apt, AptError, Package

#: The compiler has its own of these, and a second C library would not fit them.
_OF_TOOLCHAIN = re.compile(r"libc6(\.1)?(-dev)?|linux-libc-dev|libgcc-.*|libstdc\+\+.*|gcc-.*-base")
_NAME = re.compile(r"[a-z0-9][a-z0-9+.-]*[a-z0-9+]")
#: The start of a path that a package means inside its own system. Programs are left to this machine.
_SYSTEM_PATH = re.compile(
    rb"""(?:(?<=-[IL])|(?<![\w/.})*-]))(?:/usr(?=/(?:include|lib|share)\b|["']?\s)|(?=/lib/))"""
)
_ROOT_AS_PREFIX = re.compile(rb'(?m)^prefix=("?)/?\1$')
#: A library in a subfolder. The system finds it by a run path, or by a link that an install script makes.
_SET_APART = re.compile(r"(usr/lib/\w+-linux-\w+)/[^/]+/(lib[^/]+\.(?:a|so[.\d]*))")
_LARGEST_LINKER_SCRIPT = 4096


def install(order: LibraryOrder, arch: str, state: str) -> tuple[str, dict[str, str]]:
    """The folder, and for each value of a `debian` key the version of its first package."""
    names = [name for library, text in order.wanted.items() for name in _names(library, text)]
    order.say(f"asking apt for {', '.join(names)} for {arch}")
    tool = Apt(state, arch)
    everything = _needed(tool, names, arch)
    packages = _libraries(everything, names)
    folder = store.path_for(f"debian-{arch}", (f"{p.name} {p.version} {p.checksum}" for p in packages))

    def fill(draft: str) -> None:
        size = sum(package.size for package in packages) / 1e6
        order.say(f"downloading {len(packages)} of Debian's packages for {arch} ({size:.1f} MB)")
        try:
            _fill(tool, packages, draft, folder)
        except AptError as error:
            raise CondbuildError(
                f"cannot get Debian's packages for {arch}:{_indented(error.message)}",
                hint="check the network, and try again",
            ) from None

    versions = {name: each.version for each in everything for name in (*each.provides, each.name)}
    firsts = {text: versions.get(text.split()[0], "") for text in order.wanted.values()}
    return store.filled(folder, fill), firsts


def _names(library: str, text: str) -> list[str]:
    if not all(map(_NAME.fullmatch, text.split())):
        raise CondbuildError(
            f"'libraries.{library}.debian' must be the name of a package, not {text!r}",
            hint='write one such as "zlib1g-dev", or several with spaces between',
        )
    return text.split()


def _needed(tool: Apt, names: Sequence[str], arch: str) -> list[Package]:
    complaints = tool.update()
    try:
        return tool.needed_for(names)
    except AptError as error:
        hint = "`apt-cache search NAME` finds a package's name; the one with headers ends in -dev"
        if complaints:
            hint = (
                f"check the network, and that apt's sources have {arch}. `apt-get update` said:\n{complaints}"
            )
        message = f"apt cannot get {', '.join(names)} for {arch}:{_indented(error.message)}"
        raise CondbuildError(message, hint=hint) from None


def _libraries(everything: Sequence[Package], names: Sequence[str]) -> list[Package]:
    """The named packages and those that they need, but for tools such as Python and what only those need."""
    by_name = {name: each for each in everything for name in each.provides} | {p.name: p for p in everything}
    found: dict[str, Package] = {}
    pending = list(reversed(names))
    while pending:
        name = pending.pop()
        package = by_name.get(name)
        if package is None or package.name in found or _OF_TOOLCHAIN.fullmatch(package.name):
            continue
        if name in names or not package.is_tool:
            found[package.name] = package
            pending += package.needs
    return list(found.values())


def _fill(tool: Apt, packages: Sequence[Package], draft: str, folder: str) -> None:
    downloads, unpacked = Path(draft).with_name("downloads"), str(Path(draft).with_name("package"))
    downloads.mkdir()
    if packages:
        tool.download(packages, str(downloads))
    assembly = Assembly(draft, _place)
    everything: list[str] = []
    for archive in sorted(downloads.iterdir()):
        apt.run(["dpkg-deb", "--extract", str(archive), unpacked])
        files = assembly.add(unpacked)
        for file in files:
            if _names_paths(file, assembly.path(file)):
                assembly.edit(file, partial(_with_folder, folder, file))
            elif _has_run_paths(file, assembly.path(file)):
                assembly.edit(file, elf.without_run_paths)
        everything += files
        name = archive.name.partition("_")[0]
        assembly.note_package(name, files, [f"usr/share/doc/{name}/copyright"])
        writing.remove(unpacked)
    for match in filter(None, map(_SET_APART.fullmatch, everything)):
        assembly.link(f"{match[1]}/{match[2]}", match[0])
    assembly.finish("usr")


def _place(name: str) -> str:
    """As on a system whose /lib is /usr/lib."""
    return f"usr/{name}" if name.partition("/")[0] in ("bin", "sbin", "lib", "lib64") else name


def _names_paths(file: str, path: str) -> bool:
    """Whether a file tells compilers where things are. A small `libx.so` may be a script for the linker."""
    if file.endswith(".so"):
        return os.path.isfile(path) and os.path.getsize(path) < _LARGEST_LINKER_SCRIPT
    return file.endswith(".pc") or is_config_name(os.path.basename(file))


def _has_run_paths(file: str, path: str) -> bool:
    """A library's run path leads to this machine's libraries, and makes the loader ignore the program's."""
    binary = reading.read(Path(path)) if ".so" in file else None
    return bool(binary and binary.run_paths)


def _with_folder(folder: str, file: str, text: bytes) -> bytes:
    if b"\0" in text:
        return text
    top = os.path.join(folder, "usr")
    spelled = for_pkg_config(top) if file.endswith(".pc") else os.fsencode(top)
    text = _SYSTEM_PATH.sub(lambda _: spelled, text)
    return _ROOT_AS_PREFIX.sub(lambda match: b"prefix=" + match[1] + spelled[: -len("/usr")] + match[1], text)


def _indented(text: str) -> str:
    return "".join(f"\n  {line}" for line in text.splitlines())
