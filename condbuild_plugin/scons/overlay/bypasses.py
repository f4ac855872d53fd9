"""Warns where a command would get the project's file, although the variant builds its own of that name."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping, Sequence
from functools import cache

from SCons.Node.FS import File

from ...core.errors import CondbuildError
from ...core.paths import is_below
from ...project.commands_record import INCLUDE_PATHS
from ..internals import Node
from ..messages import warn
from .contents import Contents

#: A command that starts with one of these reads no file of the project by its name.
_NO_READERS = ("cd", "(", "echo", "printf")


def in_commands(
    contents: Contents,
    lines: Sequence[Sequence[str]],
    sources: Sequence[Node],
    targets: Sequence[Node],
    *,
    is_whole: bool,
) -> None:
    """Warn of a line such as `f"strip {program[0]}"`, which has the path of a build in place.

    An old program may lie there. Reading a file leaves no trace on the disk, so only the words can tell.
    `is_whole` says that the step has no other lines.
    """
    words = {word for line in lines if line and line[0] not in _NO_READERS for word in line}
    if not words:
        return
    for node in (*sources, *targets):
        if _is_bypassed(contents, words, node):
            _warn_of(contents, words, node, is_target=node in targets, is_whole=is_whole)


def _warn_of(contents: Contents, words: set[str], node: Node, *, is_target: bool, is_whole: bool) -> None:
    original = contents.in_place(node.abspath)
    name = os.path.relpath(original, contents.top)
    if os.path.isfile(original) and words & {name, os.path.join(".", name), original}:
        _warn_once(
            f"a command names {name}, which is the project's own file and not the variant's",
            f"write {'$TARGET' if is_target else '$SOURCE'} in the command",
        )
    elif is_whole and not is_target and _would_miss(words, original, contents.top):
        _warn_once(
            f"a command runs among the project's files, and is not told where the variant's {name} is",
            "give it $SOURCES, or build in copies: leave env.Matrix out, and run condbuild build",
        )


def _is_bypassed(contents: Contents, words: Collection[str], node: Node) -> bool:
    """Whether a file is generated in the variant's folder, and no word leads there."""
    if not (isinstance(node, File) and node.is_derived()) or contents.in_place(node.abspath) == node.abspath:
        return False
    # The folder is enough for `tar -C ${SOURCE.dir} app`.
    return not any(node.path in word or word.rstrip("/").endswith(node.dir.path) for word in words)


def _would_miss(words: Collection[str], original: str, top: str) -> bool:
    """Whether a command would succeed without a generated source: with the project's, or its folder there."""
    folders = {os.path.normpath(os.path.join(top, word)) for word in words} - {top}
    return os.path.isfile(original) or any(
        is_below(original, folder) and is_below(folder, top) and os.path.isdir(folder) for folder in folders
    )


def in_environment(contents: Contents, variables: Mapping[str, object]) -> None:
    """Warn of a CPATH or the like that leads past the tree. Unlike an option, it is not spelled anew."""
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
