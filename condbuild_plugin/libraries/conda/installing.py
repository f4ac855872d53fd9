"""Unpacks conda's packages into one folder. No script of theirs runs."""

from __future__ import annotations

import json
import os
import re
import shlex
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from rattler import package_streaming

from ...core.errors import CondbuildError
from ...core.trace import suppress
from ...core.variant import platform_of
from ...project import writing
from ...project.settings.libraries import LOCK
from ..source import LibraryOrder
from ..unpacking import Assembly, for_pkg_config
from . import channels, downloading, network
from .lock import Package

#: A link would take these for the compiler's own. The packages load theirs by a longer name.
_HIDES_COMPILERS = re.compile(r"lib/libc\+\+(abi|experimental)?\.(a|so|dylib)")
_LICENCES = "share/condbuild-licences"


def install(packages: Sequence[Package], order: LibraryOrder, draft: str, folder: str, prefix: str) -> None:
    """Fill `draft`, which is to become `folder`."""
    unpacked = os.path.join(os.path.dirname(draft), "package")
    assembly = Assembly(draft, _place)
    files: list[str] = []
    for package, archive in zip(packages, _archives(packages, order), strict=True):
        _extract(package, archive, unpacked)
        placeholders = _placeholders(package, unpacked)
        own = assembly.add(unpacked)
        for name in placeholders.keys() & own:
            placeholder, is_binary = placeholders[name]
            if not is_binary:
                assembly.edit(name, partial(_with_folder, placeholder, folder, name))
            elif name.endswith(".dylib"):
                assembly.edit(name, partial(_by_run_path, Path(assembly.path(name)), placeholder))
        licences = [name for name in own if name.startswith("share/licenses/")]
        licences += assembly.add(_licences_alone(package, unpacked))
        assembly.note_package(package.name, own, licences)
        files += own
        writing.remove(unpacked)
    for name in files:
        # -lcurl must find libcurl.lib, a name that zig and Microsoft's linker do not try.
        if match := re.fullmatch(r"(Library/lib/)lib([^/]+\.lib)", name):
            assembly.alias(name, match[1] + match[2])
    assembly.finish(prefix)


def _archives(packages: Sequence[Package], order: LibraryOrder) -> list[str]:
    known = channels.by_name(order)
    paths = {package: path for package in packages if (path := downloading.cached(package))}
    missing = [package for package in packages if package not in paths]
    for number, package in enumerate(missing, 1):
        if package.channel not in known:
            raise CondbuildError(
                f"{LOCK} takes {package.name} from {package.channel!r}, which is not among `channels`",
                hint="run condbuild libraries --update",
            )
        platform = platform_of(order.variant).name
        order.say(f"downloading {package.name} {package.version} for {platform} ({number}/{len(missing)})")
        paths[package] = downloading.download(package, known[package.channel], order.say)
    return [paths[package] for package in packages]


def _extract(package: Package, archive: str, folder: str) -> None:
    """py-rattler refuses a path that leads outside, through `..` or through a link."""
    try:
        package_streaming.extract(Path(archive), Path(folder))
    except Exception as error:  # its errors have no common base
        raise CondbuildError(f"cannot unpack {package.file}: {network.cause(error)}") from None


def _place(name: str) -> str | None:
    return None if name.startswith("info/") or _HIDES_COMPILERS.fullmatch(name) else name


def _licences_alone(package: Package, unpacked: str) -> str:
    """A folder that has only the package's licences, at their place among all packages'."""
    info, top = Path(unpacked, "info"), Path(unpacked, "..", f"licences-{package.sha256}").resolve()
    place = top / _LICENCES / package.name
    place.mkdir(parents=True)
    for name in ("licenses", "LICENSE.txt"):
        if not info.is_symlink() and os.path.lexists(info / name):
            os.rename(info / name, place / name)
    if not any(place.iterdir()):
        # Some, such as SQLite's, only name their licence there.
        with suppress(OSError, ValueError, LookupError, TypeError):
            named = json.loads((info / "index.json").read_bytes())["license"]
            (place / "LICENSE").write_text(f"{package.name} {package.version}: {named}\n", "utf-8")
    return str(top)


def _placeholders(package: Package, unpacked: str) -> dict[str, tuple[str, bool]]:
    """For each file that names the folder in which the package was built: that, and whether it is binary."""
    listing, old_listing = Path(unpacked, "info", "paths.json"), Path(unpacked, "info", "has_prefix")
    try:
        if listing.is_file():
            entries = json.loads(listing.read_bytes())["paths"]
            _check_links(package, unpacked, [e["_path"] for e in entries if e.get("path_type") == "softlink"])
            named = (entry for entry in entries if entry.get("prefix_placeholder"))
            return {e["_path"]: (str(e["prefix_placeholder"]), e.get("file_mode") == "binary") for e in named}
        lines = old_listing.read_text("utf-8").splitlines() if old_listing.is_file() else []
        return {words[2]: (words[0], False) for words in map(shlex.split, lines) if words[1:2] == ["text"]}
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise CondbuildError(f"{package.file} has a damaged list of files: {error!r}") from None


def _check_links(package: Package, unpacked: str, links: Sequence[str]) -> None:
    """Without `libz.so`, a link would take `libz.a` or nothing."""
    lost = [name for name in links if not os.path.lexists(os.path.join(unpacked, name))]
    if os.name == "nt" and any(name.startswith("lib/") for name in lost):
        raise CondbuildError(
            f"{package.file} has symbolic links, which cannot be unpacked on Windows",
            hint="build this variant under WSL, or name a folder with `path`",
        )


def _by_run_path(path: Path, placeholder: str, data: bytes) -> bytes:
    """ncurses names the library that it re-exports by its path on the build machine, which no Mac has."""
    from ...binaries import mach_o, reading

    binary = reading.read(path)
    if binary and any(name.startswith(placeholder) for name in binary.libraries):
        return mach_o.by_run_path(path, f"{placeholder}/lib", data)
    return data


def _with_folder(placeholder: str, folder: str, name: str, text: bytes) -> bytes:
    spelled = for_pkg_config(folder) if name.endswith(".pc") else os.fsencode(folder.replace(os.sep, "/"))
    return text.replace(placeholder.encode(), spelled)
