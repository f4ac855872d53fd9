"""Files that an earlier build made in a variant's folder, and that this one does not make."""

from __future__ import annotations

import os
from collections.abc import Iterator

from SCons.Node.FS import Dir

from ...core.errors import CondbuildError
from ...project import paths
from ..internals import patches
from ..internals.patches import Node
from ..messages import say
from .placement import child, is_generated, source_folder


def remove_those_that_hide_sources(root: Node) -> None:
    """A header that was generated and is now checked in would otherwise be read in its old form for ever.

    Other leftovers stay, since a script may declare some targets only on some runs.
    """
    for folder, name in list(_hiding(root)):
        if not patches.is_as_built(folder, name):
            continue
        path = os.path.join(folder.get_internal_path(), name)
        try:
            os.unlink(os.path.join(folder.abspath, name))
        except OSError as error:
            message = f"cannot remove {path}, which hides the project's own file: {error.strerror}"
            raise CondbuildError(message, hint="delete it") from None
        if node := child(folder, name):
            node.clear_memoized_values()
        say(f"removed {path}: it is no longer generated, and hid the project's own file")


def _hiding(folder: Node) -> Iterator[tuple[Node, str]]:
    tree = source_folder(folder)
    for entry in paths.entries(folder.abspath):
        node, in_tree = child(folder, entry.name), os.path.join(tree.abspath, entry.name)
        if is_generated(node):
            continue
        if entry.is_dir(follow_symlinks=False):
            if isinstance(node, Dir) or (node is None and os.path.isdir(in_tree)):
                yield from _hiding(folder.Dir("./" + entry.name))
        elif not folder.duplicate and (is_generated(child(tree, entry.name)) or os.path.isfile(in_tree)):
            yield folder, entry.name
