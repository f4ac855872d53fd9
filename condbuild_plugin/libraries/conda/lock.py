"""`condbuild.lock`: the exact conda packages of each platform."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ...core.errors import CondbuildError
from ...project import schema, writing
from ...project.settings.files import read_toml, shortest

_FORMAT = 1
_HEADING = "# Written by condbuild. Keep it in version control; `condbuild libraries --update` renews it.\n"
#: It becomes a part of an address or a path.
FILE = re.compile(r"[a-z0-9_-]+/(\w[\w.+-]*)-([\w.+!]+)-[\w.+]+\.(?:conda|tar\.bz2)", re.ASCII)


class Package(NamedTuple):
    channel: str
    #: As in `linux-64/zlib-1.3.1-hb9d3cd8_2.conda`.
    file: str
    sha256: str

    @property
    def name(self) -> str:
        return self.file.partition("/")[2].rsplit("-", 2)[0]

    @property
    def version(self) -> str:
        return self.file.rsplit("-", 2)[1]


class Solution(NamedTuple):
    """The packages for one platform and one set of libraries. Through `when`, a platform may have several."""

    platform: str
    channels: tuple[str, ...]
    wanted: Mapping[str, str]
    packages: tuple[Package, ...]


def answer(solutions: Iterable[Solution], question: Solution) -> Solution | None:
    """The solution that differs from `question` only in its packages."""
    return next((each for each in solutions if each._replace(packages=()) == question), None)


def read(path: str) -> Sequence[Solution]:
    if not os.path.lexists(path):
        return ()
    try:
        document = read_toml(path)
        if isinstance(found := document.get("format"), int) and found > _FORMAT:
            raise CondbuildError(f"its format {found} is a later condbuild's", hint="upgrade condbuild")
        readers = {"format": schema.count, "solution": schema.list_of(_solution)}
        solutions: Sequence[Solution] = _all_fields({"solution": [], **document}, "", readers)["solution"]
    except CondbuildError as error:
        error.hint = error.hint or "take it from version control again, or delete it to choose versions anew"
        raise error.at(shortest(path)) from None
    return solutions


def write(path: str, solutions: Iterable[Solution]) -> None:
    tables = sorted(map(_table, solutions))
    try:
        text = "\n".join([f"{_HEADING}format = {_FORMAT}\n", *tables])
        writing.write_atomically(os.path.realpath(path), text.encode())
    except OSError as error:
        raise CondbuildError(
            f"cannot be written: {error.strerror}",
            path=shortest(path),
            hint="run `condbuild libraries` where it can, and commit the file",
        ) from None


def _table(solution: Solution) -> str:
    wanted = ", ".join(f"{_toml(name)} = {_toml(spec)}" for name, spec in sorted(solution.wanted.items()))
    packages = "".join(
        f"    {{ {', '.join(f'{key} = {_toml(value)}' for key, value in package._asdict().items())} }},\n"
        for package in solution.packages
    )
    return (
        f"[[solution]]\nplatform = {_toml(solution.platform)}\nchannels = {_toml(solution.channels)}\n"
        f"wanted = {{ {wanted} }}\npackages = [\n{packages}]\n"
    )


def _toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _solution(value: Any, key: str) -> Solution:
    readers: dict[str, schema.Reader[Any]] = {
        "platform": schema.name,
        "channels": schema.list_of(schema.name),
        "wanted": schema.table_of(schema.text),
        "packages": schema.list_of(_package),
    }
    return Solution(**_all_fields(value, key, readers))


def _package(value: Any, key: str) -> Package:
    readers = {
        "channel": schema.name,
        "file": schema.matching(FILE.pattern, "a package's platform and file"),
        "sha256": schema.matching(r"[0-9a-f]{64}", "a SHA-256 checksum"),
    }
    return Package(**_all_fields(value, key, readers))


def _all_fields(value: Any, key: str, readers: Mapping[str, schema.Reader[Any]]) -> dict[str, Any]:
    found = schema.fields(value, key, readers)
    for name in readers:
        if name not in found:
            raise CondbuildError(f"'{f'{key}.{name}'.lstrip('.')}' is missing")
    return found
