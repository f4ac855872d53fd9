"""A folder that a script names stands for two: the variant's own, and the project's."""

from __future__ import annotations

from SCons.Node.FS import Dir, Entry

from ..internals import Node, nodes
from .layout import Layout
from .overlay import Overlay


def is_overlaid(overlay: Overlay, node: Node) -> bool:
    """Whether a node is a folder, and no target, for which the variant may have a folder of its own."""
    files = overlay.files
    if isinstance(node, Dir):
        return files.is_seen(node) and not nodes.is_declared(node)
    if type(node) is not Entry or node.is_derived():
        return False
    return files.is_seen(node.dir) and files.has_subfolder(node.dir, node.name)


def own_and_original(layout: Layout, folder: Node) -> tuple[Node, Node]:
    """The variant's folder and the project's, given either."""
    own = layout.own_folder(layout.fs.Dir(folder))
    source = nodes.source_folder(own)
    if layout.script_source(own) is None:
        return own, source
    # A script's own `VariantDir` is not in the project.
    return own, layout.original(own)
