"""The names that Go files declare and use, which tell a real gap or overlap from a habit of naming.

This is no parser. It relies on gofmt's layout, and where it sees no declaration it proves nothing.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from functools import cache

from ...project.headers import start_of

_NOT_CODE = re.compile(rb"""//[^\n]*|/\*.*?\*/|`[^`]*`|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'""", re.DOTALL)
_SINGLE = re.compile(rb"^(?:(?:func|var|const|type) |TEXT[ \t]+(?:\S*\xc2\xb7)?)(\w+)", re.MULTILINE)
_METHOD = re.compile(rb"^func \((?:\w+ )?\*?(\w+)[^)]*\) (\w+)", re.MULTILINE)
_GROUP = re.compile(rb"^(?:var|const|type) \($(.*?)^\)", re.MULTILINE | re.DOTALL)
_IN_GROUP = re.compile(rb"^\t(\w+)", re.MULTILINE)
_USE = re.compile(rb"(?<![\w.])[A-Za-z_]\w*|\.\w+")


class Declarations:
    def __init__(self) -> None:
        self._declared = cache(lambda path: _declared(_code(path)))
        self._used = cache(lambda path: set(_USE.findall(_code(path))))

    def add_up(self, a: str, b: str) -> bool:
        """Whether two files declare different things, as `x_android.go` often does beside `x_linux.go`."""
        first, second = self._declared(a), self._declared(b)
        return bool(first or second) and not first & second

    def unmissed(self, family: Sequence[str], rest: Sequence[str]) -> bool:
        """Whether a variant does without what a family's files have in common. It selects the `rest`."""
        counts = Counter(name for path in family for name in self._declared(path))
        if not counts:
            return False
        lacking = {name for name, count in counts.items() if count > 1}
        for path in rest:
            if path.endswith(".go") == family[0].endswith(".go"):
                lacking -= self._declared(path)
        public = not {"internal", "vendor"} & set(family[0].split("/"))
        if public and any(all(part[:1].isupper() for part in name.split(b".")) for name in lacking):
            return False
        uses = {name[name.find(b".") :] if b"." in name else name for name in lacking}
        return not any(uses & self._used(path) for path in rest)


def _code(path: str) -> bytes:
    return _NOT_CODE.sub(b" ", start_of(path).replace(b"\r\n", b"\n"))


def _declared(code: bytes) -> set[bytes]:
    grouped = (name for group in _GROUP.findall(code) for name in _IN_GROUP.findall(group))
    methods = (b".".join(pair) for pair in _METHOD.findall(code))
    return {*_SINGLE.findall(code), *grouped, *methods} - {b"init", b"_"}
