"""The names that Go files declare and use, which tell a real gap or overlap from a habit of naming.

This is no parser. It relies on gofmt's layout, and where it sees no declaration it proves nothing.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from functools import cache

from ..project.sources import Source
from .inspection import start_of

_NOT_CODE = re.compile(rb"""//[^\n]*|/\*.*?\*/|`[^`]*`|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'""", re.DOTALL)
_SINGLE = re.compile(rb"^(?:(?:func|var|const|type) |TEXT[ \t]+(?:\S*\xc2\xb7)?)(\w+)", re.MULTILINE)
_METHOD = re.compile(rb"^func \((?:\w+ )?\*?(\w+)[^)]*\) (\w+)", re.MULTILINE)
_GROUP = re.compile(rb"^(?:var|const|type) \($(.*?)^\)", re.MULTILINE | re.DOTALL)
_IN_GROUP = re.compile(rb"^\t(\w+)", re.MULTILINE)
_USE = re.compile(rb"(?<![\w.])[A-Za-z_]\w*|\.\w+")


class GoNames:
    def __init__(self) -> None:
        self._declared = cache(lambda source: _declared(_code(source)))
        self._used = cache(lambda source: set(_USE.findall(_code(source))))

    def add_up(self, a: Source, b: Source) -> bool:
        """Whether two files declare different things, as `x_android.go` often does beside `x_linux.go`."""
        first, second = self._declared(a), self._declared(b)
        return bool(first or second) and not first & second

    def unmissed(self, family: Sequence[Source], rest: Sequence[Source]) -> bool:
        """Whether a variant does without what a family's files have in common. It selects the `rest`."""
        counts = Counter(name for source in family for name in self._declared(source))
        if not counts:
            return False
        lacking = {name for name, count in counts.items() if count > 1}
        for source in rest:
            if source.name.endswith(".go") == family[0].name.endswith(".go"):
                lacking -= self._declared(source)
        public = not {"internal", "vendor"} & set(family[0].path.split("/"))
        if public and any(all(part[:1].isupper() for part in name.split(b".")) for name in lacking):
            return False
        uses = {name[name.find(b".") :] if b"." in name else name for name in lacking}
        return not any(uses & self._used(source) for source in rest)


def _code(source: Source) -> bytes:
    return _NOT_CODE.sub(b" ", start_of(source.path).replace(b"\r\n", b"\n"))


def _declared(code: bytes) -> set[bytes]:
    grouped = (name for group in _GROUP.findall(code) for name in _IN_GROUP.findall(group))
    methods = (b".".join(pair) for pair in _METHOD.findall(code))
    return {*_SINGLE.findall(code), *grouped, *methods} - {b"init", b"_"}
