"""Where the settings are, and their text as TOML."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from typing import Any

from ...core.dialect import decode
from ...core.errors import CondbuildError

FILE_NAME = "condbuild.toml"
#: One person's settings, which are laid over those.
LOCAL_FILE_NAME = "condbuild.local.toml"


#: In the order in which SCons looks for them.
SCONSTRUCT_NAMES = (
    "SConstruct",
    "Sconstruct",
    "sconstruct",
    "SConstruct.py",
    "Sconstruct.py",
    "sconstruct.py",
)


def find_root(start: str, *, to_build: bool = False) -> str:
    """The nearest folder from `start` upwards that has the settings, else an SConstruct, else `start`.

    `to_build` puts the SConstruct first, as SCons does.
    """
    folders = [os.path.abspath(start)]
    while (parent := os.path.dirname(folders[-1])) != folders[-1]:
        folders.append(parent)
    for markers in (SCONSTRUCT_NAMES if to_build else (), [FILE_NAME], [LOCAL_FILE_NAME, *SCONSTRUCT_NAMES]):
        for folder in folders:
            if any(os.path.lexists(os.path.join(folder, marker)) for marker in markers):
                return folder
    return folders[0]


def files_in(root: str) -> list[str]:
    """The settings files of the project in a folder, the one that wins last."""
    paths = (os.path.join(root, name) for name in (FILE_NAME, LOCAL_FILE_NAME))
    return list(filter(os.path.lexists, paths))


def file_that_sets(root: str, *keys: str) -> str | None:
    """For a message: the file that a value comes from, given the keys down to it."""
    for path in reversed(files_in(root)):
        value: object = read_toml(path)
        for key in keys:
            value = value.get(key) if isinstance(value, Mapping) else None
        if value is not None:
            return shortest(path)
    return None


def shortest(path: str) -> str:
    return min(path, os.path.relpath(path), key=len)


def read_toml(path: str) -> dict[str, Any]:
    import tomllib

    try:
        with open(path, "rb") as file:
            data = file.read()
    except OSError as error:
        raise CondbuildError(f"cannot be read: {error.strerror}") from None
    text = decode(data)
    if data.strip() and not text and len(data) > 4:
        raise CondbuildError("is not text", hint="save it as UTF-8")
    # A legacy code page does no harm in a comment, but a value in one would be misread.
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise _toml_error(str(error), text) from None
    if "\ufffd" in repr(document):
        raise CondbuildError("has a key or a value that is not UTF-8", hint="save it as UTF-8")
    return document


def _toml_error(message: str, text: str) -> CondbuildError:
    match = re.fullmatch(r"(.*) \(at line (\d+), column (\d+)\)", message, re.DOTALL)
    if not match:
        return CondbuildError(f"bad TOML: {message}")
    line = int(match[2])
    return CondbuildError(
        f"bad TOML: {match[1]}", line=line, text=text.split("\n")[line - 1], column=int(match[3]) - 1
    )


def merged(below: Mapping[str, Any], above: Mapping[str, Any]) -> dict[str, Any]:
    """Tables merge, at any depth. Any other value of `above` replaces that of `below`."""
    result = dict(below)
    for key, value in above.items():
        if isinstance(value, Mapping) and isinstance(below.get(key), Mapping):
            result[key] = merged(below[key], value)
        else:
            result[key] = value
    return result
