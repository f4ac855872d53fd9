"""Gives the members of a variant's `Tar` the names that they have in place."""

from __future__ import annotations

import os
from collections.abc import Sequence

from ..internals import Node
from ..internals.executors import command_word
from .shell import Line, like, path_word
from .staging import Staging


def with_members(line: Line, copies: Staging, sources: Sequence[Node], top: str) -> Line:
    """Make `tar` enter the folder of the copies, and name them from there."""
    members = {
        node.path: os.path.relpath(node.abspath, copies.folder) for node in sources if copies.has(node)
    }
    first = next((i for i, word in enumerate(line) if str(word) in members), None)
    if first is None:
        return line
    rest = [like(word, members.get(str(word), str(word))) for word in line[first:]]
    return [*line[:first], command_word("-C"), path_word(copies.folder, top), *rest]
