"""What SCons knows of files and folders, and does not document."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from typing import Any, cast

import SCons.Node
import SCons.Node.FS
from SCons.Node.FS import Dir

from .protocols import Env, Node


def child(folder: Node, name: str) -> Node | None:
    """The node of this name in a folder, if SCons has one already."""
    node: Node | None = cast(Any, folder).entries.get(os.path.normcase(name))
    return node


def children(folder: Node) -> list[Node]:
    """The nodes that SCons has in a folder so far."""
    return [node for name, node in cast(Any, folder).entries.items() if name not in (".", "..")]


def parent(folder: Node) -> Node | None:
    """None above the root of a drive."""
    above: Node | None = cast(Any, folder).up()
    return above


def is_generated(node: Node | None) -> bool:
    """Whether a builder makes this file. SCons says that of every folder too."""
    return node is not None and not isinstance(node, Dir) and node.is_derived()


def generated_below(folder: Node) -> Iterator[Node]:
    """The files, and the folders with a builder of their own, that are made below a folder."""
    for node in children(folder):
        if isinstance(node, Dir):
            if is_declared(node):
                yield node
            yield from generated_below(node)
        elif node.is_derived():
            yield node


def is_declared(node: Node) -> bool:
    """Whether a script has called a builder for this node."""
    return bool(cast(Any, node).has_explicit_builder())


def repositories(folder: Node) -> list[Node]:
    """A folder, then those that SCons searches in its place: for a `Repository` or a `VariantDir`."""
    folders: list[Node] = cast(Any, folder).get_all_rdirs()
    return folders


def variant_dir_source(folder: Node) -> Node | None:
    """The source that `VariantDir` was given for just this folder."""
    source: Node | None = getattr(folder, "srcdir", None)
    return source


def variant_dir_sources(folder: Node) -> list[Node]:
    """The folders that this one stands for, by each `VariantDir` that it lies in, the nearest first."""
    sources: list[Node] = cast(Any, folder).srcdir_list()
    return sources


def holds_duplicates(folder: Node) -> bool:
    """Whether SCons copies sources into a folder, as `VariantDir` does by default."""
    return bool(cast(Any, folder).duplicate and variant_dir_sources(folder))


def source_folder(folder: Node) -> Node:
    """The folder of the source tree that a folder stands for, through any number of `VariantDir`s."""
    while (source := folder.srcnode()) is not folder:
        folder = source
    return folder


def do_not_build_along(variant_dir: Node) -> None:
    """SCons builds a folder's `VariantDir`s whenever the folder is asked for. Leave this one out."""
    cast(Any, variant_dir).srcdir.variant_dirs.remove(variant_dir)


def show_own_path(node: Node) -> None:
    """SCons prints a file of a `VariantDir` as its source, unless it takes it for a copy."""
    cast(Any, node).duplicate = True


def to_files(env: Env, names: Sequence[Any]) -> list[Node]:
    """The nodes of names, as a builder reads them."""
    return list(cast(Any, env).arg2nodes(names, env.fs.File))


def find_file(name: str, folders: Sequence[Node]) -> Node | None:
    """What a scanner finds under a name."""
    found: Node | None = SCons.Node.FS.find_file(name, tuple(folders))
    return found


def included_names(node: Node) -> list[str]:
    """The names in a file's #include lines, once the C scanner has read it."""
    return [name for _, name, *_ in cast(Any, node.rfile()).includes or ()]


def forget_disk(node: Node) -> None:
    """Make SCons look again at a file that has changed behind its back."""
    cast(Any, node).clear_memoized_values()
