"""Which program a word of the command line means."""

from __future__ import annotations

import os


def matches(word: str, path: str, suffix: str) -> bool:
    """`app` and `out/app` both mean `out/app.exe`.

    `path` is the program's as the project names it, without the variant's folder. `suffix` is `$PROGSUFFIX`.
    """
    path = os.path.normpath(path)
    names = {path, os.path.basename(path)}
    return os.path.normpath(word) in names | {name.removesuffix(suffix) for name in names}
