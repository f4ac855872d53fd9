"""`[release]`, and the rules that `env.Release` shares with it."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ...core.errors import CondbuildError
from .. import schema

EXAMPLE = '[release] with name = "app" and files = ["app", "README.md"]'
_PART = re.compile(r'[^\x00-\x1f/\\:*?"<>|$.-][^\x00-\x1f/\\:*?"<>|$]*')


@dataclass(frozen=True)
class Release:
    name: str
    #: The paths in the project, by their folder in the archive. "." is its top.
    files: Mapping[str, tuple[str, ...]]
    version: str | None = None


def is_part_of_name(text: str) -> bool:
    """Whether a name or a version can stand in an archive's name, on any system."""
    return bool(_PART.fullmatch(text))


def folder_inside(given: str) -> str | None:
    """A folder of an archive in its shortest spelling. None if it lies outside."""
    inside = posixpath.normpath(given.replace("\\", "/"))
    return None if inside.startswith("/") or inside.split("/")[0] == ".." else inside


def read_release(value: Any, key: str) -> Release:
    table = schema.fields(value, key, {"name": _part, "version": _part, "files": _files})
    for needed in ("name", "files"):
        if not table.get(needed):
            raise CondbuildError(f"'{key}' has no {needed}", hint=f"write {EXAMPLE}")
    return Release(**table)


def _part(value: Any, key: str) -> str:
    if isinstance(value, float):
        raise schema.wrong(key, f'in quotes, as "{value}"', value)
    if not is_part_of_name(text := schema.word(value, key)):
        raise schema.wrong(key, "fit for a file's name", value)
    return text


def _files(value: Any, key: str) -> dict[str, tuple[str, ...]]:
    read = schema.one_or_more(schema.name)
    if not isinstance(value, Mapping):
        return {".": paths} if (paths := read(value, key)) else {}
    files: dict[str, tuple[str, ...]] = {}
    for given, listed in value.items():
        inside = folder_inside(schema.text(given, f"a key of {key}"))
        if inside is None:
            raise schema.wrong(f"a key of {key}", 'a folder inside the archive, such as "bin"', given)
        if paths := read(listed, f"{key}.{given}"):
            files[inside] = (*files.get(inside, ()), *paths)
    return files
