"""Warns where a command would get the project's file, although the variant builds its own of that name."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from functools import cache

from SCons.Node.FS import File

from ...core.errors import CondbuildError
from ...project.build_folders import is_below
from ...project.commands_record import INCLUDE_PATHS
from ..internals import Node
from ..messages import warn
from .contents import Contents

#: A command that starts with one of these reads no file of the project by its name.
_NO_READERS = ("cd", "(", "echo", "printf")


def in_commands(
    contents: Contents, lines: Sequence[Sequence[str]], sources: Sequence[Node], targets: Sequence[Node]
) -> None:
    """`f"strip {program[0]}"` has the path of a build in place, where an old program may lie."""
    words = {word for line in lines if line and line[0] not in _NO_READERS for word in line}
    for node in (*sources, *targets) if words else ():
        if not (isinstance(node, File) and node.is_derived()):
            continue
        original = contents.in_place(node.abspath)
        if original == node.abspath or not os.path.isfile(original):
            continue
        name = os.path.relpath(original, contents.top)
        # As in `tar -C ${SOURCE.dir} app`.
        knows_place = any(node.path in word or word.rstrip("/").endswith(node.dir.path) for word in words)
        if words & {name, os.path.join(".", name), original} and not knows_place:
            _warn_once(
                f"a command names {name}, which is the project's own file and not the variant's",
                f"write {'$TARGET' if node in targets else '$SOURCE'} in the command",
            )


def in_environment(contents: Contents, variables: Mapping[str, object]) -> None:
    """Unlike an option, a variable keeps its absolute path when the compiler runs in the tree."""
    for name in sorted(INCLUDE_PATHS & variables.keys()):
        for folder in filter(os.path.isabs, str(variables[name]).split(os.pathsep)):
            if any(
                is_below(contents.in_place(node.abspath), os.path.normpath(folder))
                for node in contents.readable
            ):
                _warn_once(
                    f"{name} leads to the project's own {os.path.relpath(folder, contents.top)},"
                    " and not to the files that the variant generates there",
                    "put that folder into CPPPATH",
                )


@cache
def _warn_once(message: str, hint: str) -> None:
    warn(str(CondbuildError(message, hint=hint)))
