"""zig tells an object by its suffix. For one that a script names `x.os`, it would start the host's linker.

A Mach-O file's debug information then names a link that is gone, so other objects are named `.pic.o`.
"""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

_ENDS_OF_COMMANDS = ("&&", "||", ";", "|")


@contextmanager
def under_known_names(words: Sequence[str], folder: str, quote: Callable[[str], str]) -> Iterator[list[str]]:
    """A shell command that runs in `folder`, in which zig gets a link named `.o` for each such object."""
    paths = {index: os.path.abspath(os.path.join(folder, name)) for index, name in _inputs(words)}
    paths = {index: path for index, path in paths.items() if os.path.isfile(path)}
    changed = list(words)
    if not paths:
        yield changed
        return
    with tempfile.TemporaryDirectory() as scratch:
        for index, path in paths.items():
            link = os.path.join(scratch, f"{index}-{os.path.basename(path)}.o")
            try:
                os.symlink(path, link)
            except OSError:  # Windows lets few users make one
                shutil.copyfile(path, link)
            changed[index] = quote(link)
        yield changed


def _inputs(words: Sequence[str]) -> Iterator[tuple[int, str]]:
    is_zigs, previous = False, ""
    for index, word in enumerate(word.strip('"') for word in words):
        if word in ("cc", "c++") and os.path.basename(previous).removesuffix(".exe").endswith("zig"):
            is_zigs = True
        elif word in _ENDS_OF_COMMANDS:
            is_zigs = False
        elif is_zigs and word.endswith(".os") and previous != "-o":
            yield index, word.replace("\\$", "$")
        previous = word
