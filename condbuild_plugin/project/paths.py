"""Turns files, folders and patterns into the files that they stand for."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain

from ..core import kinds, patterns
from ..core.errors import CondbuildError, shown
from . import caches
from .project import Project

_MOST_WAYS = 1000


def expand(project: Project, arguments: Iterable[str]) -> list[str]:
    """The files that the arguments name: spelled as given, with `/`, sorted, each once."""
    found: set[str] = set()
    for argument in arguments:
        path = argument.replace(os.sep, "/")
        if os.path.isdir(path):
            found.update(_sources_in(project, path))
        elif os.path.exists(path):
            found.add(path)
        elif not patterns.has_magic(path) and len(patterns.alternatives(path)) == 1:
            raise CondbuildError(f"no such file or folder: {shown(argument)}")
        elif matched := [file for each in patterns.with_literal(path) for file in glob(project, each)]:
            found.update(matched)
        else:
            raise CondbuildError(f"no file matches {shown(argument)}")
    return sorted(found)


def configured(project: Project) -> list[str]:
    """The files of the `sources` setting, or else all the project's sources, from the current folder."""
    found: set[str] = set()
    for pattern in chain.from_iterable(map(patterns.alternatives, project.settings.sources)):
        path = from_here(project, pattern)
        found.update(_sources_in(project, path) if os.path.isdir(path) else glob(project, path))
    if not project.settings.sources:
        found.update(path for path in glob(project, from_here(project, "**")) if is_source(project, path))
    elif not found:
        raise CondbuildError("no file matches the `sources` setting", hint="correct it, or name some paths")
    if os.path.relpath(project.root) != ".":
        found = {os.path.relpath(path).replace(os.sep, "/") for path in found}
    return sorted(found)


def from_here(project: Project, path: str) -> str:
    """A path or pattern of the settings, as seen from the current folder."""
    root = os.path.relpath(project.root).replace(os.sep, "/")
    return path if root == "." or os.path.isabs(path) else f"{root}/{path}"


def is_source(project: Project, name: str) -> bool:
    """Whether a folder gives this file: something to compile, and no header."""
    return name[name.rfind(".") :] in project.by_extension or kinds.extension(name) in kinds.COMPILED


def is_walked(project: Project, folder: str) -> bool:
    """Whether `**` enters a folder: not a hidden one, the build folder, a cache or a virtual environment."""
    return not (
        os.path.basename(folder).startswith(".")
        or os.path.abspath(folder) in (project.build_dir, *caches.folders())
        or os.path.exists(os.path.join(folder, "pyvenv.cfg"))
    )


class LinkFollower:
    """Decides which symbolic links one walk through the folders follows."""

    def __init__(self) -> None:
        self._real: dict[str, str] = {}
        self._ways: dict[str, set[str]] = defaultdict(set)

    def leads_on(self, folder: str, trail: tuple[str, ...]) -> bool:
        """False for a link back to, or to above, one of the folders that led to it."""
        if not os.path.islink(folder):
            return True
        target = os.path.join(self._resolved(folder), "")
        if any(os.path.join(self._resolved(passed), "").startswith(target) for passed in trail):
            return False
        # Links that branch and meet again double the number of paths each time.
        above, name = os.path.split(folder)
        link = os.path.join(self._resolved(above), name)
        self._ways[link].add(folder)
        if len(self._ways[link]) > _MOST_WAYS:
            raise CondbuildError(
                f"other links lead to this link in over {_MOST_WAYS:,} ways, and each repeats its files",
                hint="remove some links, or name the sources' folders, in the pattern or under `sources`",
                path=link,
            )
        return True

    def _resolved(self, folder: str) -> str:
        """As `realpath`, which would follow all the links above each folder again."""
        folder = folder.rstrip("/") or folder
        if folder not in self._real:
            above, name = os.path.split(folder)
            path = os.path.join(self._resolved(above), name) if above and name else folder
            self._real[folder] = os.path.realpath(path)
        return self._real[folder]


def loops(folder: str, trail: tuple[str, ...]) -> bool:
    """For one folder, outside a walk."""
    return not LinkFollower().leads_on(folder, trail)


def glob(project: Project, pattern: str) -> list[str]:
    """The files that match a pattern."""
    parts = pattern.split("/")
    fixed = next((i for i, part in enumerate(parts) if patterns.has_magic(part)), len(parts) - 1)
    start = "".join(part + "/" for part in parts[:fixed])
    rest = [part for part in parts[fixed:] if part] or ["*"]
    return list(_walk(project, start, [*rest, "*"] if rest[-1] == "**" else rest, (), LinkFollower()))


def _walk(
    project: Project, folder: str, parts: list[str], trail: tuple[str, ...], links: LinkFollower
) -> Iterator[str]:
    listed = entries(folder)
    trail = (*trail, folder or ".")
    while parts[0] == "**":
        if parts[1] != "**":
            for path in _subfolders_to_walk(project, folder, listed, trail, links):
                yield from _walk(project, path + "/", parts, trail, links)
        parts = parts[1:]
    part, *rest = parts
    for entry in _matching(part, listed):
        path = folder + entry.name
        if not rest:
            if is_file(entry) and not project.collected.has(path):
                yield path
        elif is_folder(entry) and (not patterns.has_magic(part) or is_walked(project, path)):
            yield from _walk(project, path + "/", rest, trail, links)


def _subfolders_to_walk(
    project: Project, folder: str, listed: list[os.DirEntry[str]], trail: tuple[str, ...], links: LinkFollower
) -> Iterator[str]:
    """Those that `**` enters."""
    for entry in listed:
        path = folder + entry.name
        if is_folder(entry) and is_walked(project, path) and links.leads_on(path, trail):
            yield path


def _matching(part: str, listed: list[os.DirEntry[str]]) -> list[os.DirEntry[str]]:
    """A hidden name matches only a pattern that starts with a dot."""
    match, with_hidden = patterns.name_matcher(part), part.startswith(".")
    return [entry for entry in listed if match(entry.name) and (with_hidden or entry.name[0] != ".")]


def _sources_in(project: Project, folder: str) -> Iterator[str]:
    prefix = "" if folder == "." else folder.rstrip("/") + "/"
    found = (prefix + e.name for e in entries(folder) if is_source(project, e.name) and is_file(e))
    return (path for path in found if not project.collected.has(path))


def entries(folder: str) -> list[os.DirEntry[str]]:
    try:
        with os.scandir(folder or ".") as found:
            return list(found)
    except (FileNotFoundError, NotADirectoryError):
        return []
    except OSError as error:
        raise CondbuildError(f"cannot be read: {error.strerror}", path=folder) from None


# A link that points at itself makes DirEntry's own tests raise; os.path's answer False.
def is_folder(entry: os.DirEntry[str]) -> bool:
    return os.path.isdir(entry) if entry.is_symlink() else entry.is_dir()


def is_file(entry: os.DirEntry[str]) -> bool:
    return os.path.isfile(entry) if entry.is_symlink() else entry.is_file()
