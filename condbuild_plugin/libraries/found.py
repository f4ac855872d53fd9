"""All the libraries of one variant, as its compiles, links and commands need them."""

from __future__ import annotations

import os
import shlex
from collections.abc import Mapping, Sequence
from pathlib import Path

from ..core.variant import Variant
from . import store
from .layout import Layout
from .source import LibraryFolder

#: A shell adds this to the number of the signal that has ended a program.
_BY_SIGNAL = 128


class VariantLibraries:
    def __init__(self, folders: Sequence[LibraryFolder], variant: Variant) -> None:
        self._folders = folders
        layouts = [Layout(folder, variant) for folder in folders]
        self._changing = [layout for layout in layouts if not layout.folder.is_fixed]
        self.headers = list(dict.fromkeys(path for layout in layouts for path in layout.headers))
        #: Those to scan, since a header may include a file outside them. `..` leads up from a link's target.
        self.scanned = [os.path.realpath(path) for layout in self._changing for path in layout.headers]
        #: The folders that links search. Programs load from them too, or on Windows from `bin/` beside them.
        self.linked = list(dict.fromkeys(path for layout in layouts for path in layout.libraries))
        #: For an environment variable, the folders that it must start with.
        self._search_paths = {
            "PKG_CONFIG_PATH": list(dict.fromkeys(path for layout in layouts for path in layout.pkg_config)),
            "PATH": _dll_folders(layouts) if os.name == "nt" else _config_folder(layouts),
        }

    @property
    def are_fixed(self) -> bool:
        return not self._changing

    def put_first(self, environ: Mapping[str, str]) -> dict[str, str]:
        """The variables of `environ` that must change, so that their search paths start with ours."""
        changed = {}
        for name, ours in self._search_paths.items():
            now = environ[name].split(os.pathsep) if environ.get(name) else []
            if now[: len(ours)] != ours:
                changed[name] = os.pathsep.join([*ours, *(folder for folder in now if folder not in ours)])
        return changed

    def headers_identity(self) -> str:
        return "-".join(layout.headers_identity for layout in self._changing)

    def libraries_identity(self) -> str:
        return "-".join(layout.libraries_identity for layout in self._changing)

    def why_unlinkable(self, words: Sequence[str], status: int) -> str | None:
        """A hint for a link that has failed, if one of the libraries explains that."""
        from . import unlinkable

        return unlinkable.hint(words, self.linked, has_crashed=not 0 < status < _BY_SIGNAL)

    def licences_of(self, library: Path) -> dict[str, Path]:
        """By their paths in an archive."""
        from . import licences

        found = licences.of_file(self._folders, str(library))
        return {f"licenses/{name}": Path(path) for name, path in found.items()}


def _dll_folders(layouts: Sequence[Layout]) -> list[str]:
    """Windows has no run paths, and a configure check may start its program."""
    folders = (os.path.join(each.folder.path, "bin") for each in layouts if each.variant.os == "windows")
    return list(dict.fromkeys(filter(os.path.isdir, folders)))


def _config_folder(layouts: Sequence[Layout]) -> list[str]:
    """A folder for PATH that starts the `*-config` scripts. Their `bin/` has the target's programs too."""
    scripts = {os.path.basename(path): path for each in reversed(layouts) for path in each.config_scripts()}
    if not scripts:
        return []

    # A package for Windows has no run bits.
    commands = {
        name: shlex.join([path] if os.access(path, os.X_OK) else ["sh", path])
        for name, path in scripts.items()
    }

    def fill(draft: str) -> None:
        for name, command in commands.items():
            # A link would not do: some find their folders from $0.
            with open(os.path.join(draft, name), "wb") as file:
                file.write(os.fsencode(f'#!/bin/sh\nexec {command} "$@"\n'))
            os.chmod(file.name, 0o755)

    return [store.filled(store.path_for("programs", commands.values()), fill)]
