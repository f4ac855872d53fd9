"""Removes an old output where the project now has a file of its name.

Builds pass over an old output. People and editors would not.
"""

from __future__ import annotations

import os
from collections.abc import Iterable

from ...core.errors import CondbuildError
from ...core.paths import shown
from ...project.ownership import Owner
from ..internals import nodes, sconsign
from ..messages import say
from .files import VariantFiles


def remove_those_that_hide(files: VariantFiles, old: Iterable[str]) -> set[str]:
    """`old` and the result are absolute paths in the variant's folder."""
    hiding = {path for path in old if _hides_source(files, path)}
    for path in sorted(hiding):
        name = shown(path, files.layout.top.abspath)
        try:
            os.unlink(path)
        except OSError as error:
            raise CondbuildError(f"cannot remove {name}: {error.strerror}", hint="delete it") from None
        if node := nodes.known_node(files.layout.root, path):
            nodes.forget_disk(node)
        say(f"removed {name}: it is no longer generated, and the project has a file of that name")
    return hiding


def _hides_source(files: VariantFiles, path: str) -> bool:
    original = files.layout.in_place(path) or path
    if files.ownership.owner(path) is not Owner.OLD_OUTPUT or not os.path.isfile(original):
        return False
    if files.leftovers and files.leftovers.has(*os.path.split(original)):
        return False
    return sconsign.history(files.layout.top).was_built(path)
