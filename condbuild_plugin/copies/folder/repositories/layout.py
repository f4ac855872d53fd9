"""Where git keeps a checkout's data. This reads git's files: to start git would slow down every build."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

_SECTION = re.compile(r'\s*\[\s*([\w.-]+)(?:\s+"((?:[^"\\]|\\.)*)")?\s*\]')
_SETTING = re.compile(r'\s*([A-Za-z][\w-]*)\s*=\s*((?:"(?:[^"\\]|\\.)*"|\\.|[^"#;\\])*)')


@dataclass(frozen=True)
class Repository:
    #: The folder that holds `.git`.
    top: Path
    #: Has HEAD and the index.
    private: Path
    #: Has the objects, refs and settings. Only for a checkout of `git worktree` is it another folder.
    common: Path

    @classmethod
    def at(cls, top: Path) -> Repository | None:
        """None if the folder has no `.git`, or one that git could not use."""
        private = top / ".git"
        if os.path.isfile(private):
            private = top / read(private).removeprefix("gitdir:").strip()
        common = private / read(private / "commondir").strip()
        if not os.path.isfile(private / "HEAD") or not os.path.isdir(common / "objects"):
            return None
        return cls(top, private.resolve(), common.resolve())

    @classmethod
    def around(cls, folder: Path) -> Repository | None:
        """The nearest at or above a folder."""
        return next(filter(None, map(cls.at, (folder, *folder.parents))), None)


@dataclass(frozen=True)
class Submodule:
    #: Where its checkout is, or would be.
    top: Path
    #: Its repository, in `.git/modules`.
    data: Path


@dataclass(frozen=True)
class Line:
    """A line of a file such as `.git/config`, or the part of it that is a section's heading."""

    text: str
    section: str
    subsection: str = ""
    key: str = ""
    value: str = ""


def read(path: Path) -> str:
    """Empty if there is no such file."""
    try:
        return os.fsdecode(path.read_bytes())
    except OSError:
        return ""


def config_lines(path: Path) -> Iterator[Line]:
    section = subsection = ""
    # A backslash carries a value on to the next line.
    for text in re.split(r"(?<!\\)(?<!\\\r)\n", read(path)):
        if heading := _SECTION.match(text):
            section, subsection = heading[1].lower(), _unquoted(heading[2] or "")
            yield Line(heading[0], section, subsection)
            text = text[heading.end() :]
            if not text.strip():
                continue
        if setting := _SETTING.match(text):
            yield Line(text, section, subsection, setting[1].lower(), _unquoted(setting[2].strip()))
        else:
            yield Line(text, section, subsection)


def submodule_paths(top: Path) -> dict[str, str]:
    """Each submodule's path from a checkout's top, by its name."""
    paths = {line.subsection: line.value for line in config_lines(top / ".gitmodules") if line.key == "path"}
    return {name: path for name, path in paths.items() if _leads_down(name) and _leads_down(path)}


def submodules(top: Path, data: Path) -> Iterator[Submodule]:
    """Those that a checkout has fetched, at any depth. `data` is its `.git` folder."""
    for name, path in submodule_paths(top).items():
        inner = Submodule(top / path, data / "modules" / name)
        if os.path.isdir(inner.data):
            yield inner
            yield from submodules(inner.top, inner.data)


def _leads_down(name: str) -> bool:
    path = Path(name)
    return bool(path.parts) and not path.anchor and ".." not in path.parts


def quoted(text: str) -> str:
    """For a value or a subsection in a config file."""
    return '"' + re.sub(r'["\\]', r"\\\g<0>", text) + '"'


def _unquoted(text: str) -> str:
    return re.sub(r'\\(.)|"', lambda match: match[1] or "", text)
