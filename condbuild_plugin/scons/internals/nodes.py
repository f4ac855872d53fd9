"""What SCons knows of files and folders, and does not document."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from typing import TypeGuard, cast

import SCons.Node
import SCons.Node.FS
import SCons.Tool
from SCons.Node.FS import Base, Dir, Entry, File

from ...core.paths import is_below
from .protocols import Env, FileSystem, Node
from .raw import (
    RawEnv,
    RawFileSystem,
    RawFolder,
    RawNode,
)


def child(folder: Node, name: str) -> Node | None:
    """The node of this name in a folder, if SCons has one already."""
    return cast(RawFolder, folder).entries.get(SCons.Node.FS._my_normcase(name))


def known_node(folder: Node, path: str) -> Node | None:
    """The same for an absolute path below a folder."""
    if not is_below(path, folder.abspath):
        return None
    node: Node | None = folder
    for name in filter(None, path[len(folder.abspath) :].split(os.sep)):
        node = child(node, name) if node and is_folder(node) else None
    return node


def node_at(fs: FileSystem, path: str) -> Node | None:
    """The same for any absolute path."""
    return known_node(cast(RawFileSystem, fs).get_root(os.path.splitdrive(path)[0]), path)


def folder_at(fs: FileSystem, path: str) -> Node | None:
    """The node of a folder, which need not exist. None if the path is that of a file."""
    try:
        return None if os.path.isfile(path) else fs.Dir(path)
    except TypeError:
        return None


def node_in(folder: Node, name: str, kind: type = File) -> Node:
    """The node of a name in just this folder: `#` means nothing here, and no variant has a say."""
    raw = cast(RawFolder, folder)
    return raw.root._lookup_abs(f"{raw.get_labspath()}/{name}", kind)


def entry_in(folder: Node, name: str) -> Node:
    """The same, for a name that may turn out to be a file or a folder."""
    return node_in(folder, name, Entry)


def children(folder: Node) -> list[Node]:
    """The nodes that SCons has in a folder so far."""
    return [node for name, node in cast(RawFolder, folder).entries.items() if name not in (".", "..")]


def parent(folder: Node) -> Node | None:
    """None above the root of a drive."""
    return cast(RawFolder, folder).up()


def is_path(node: object) -> TypeGuard[Node]:
    """False for an alias, a value and all that is no node."""
    return isinstance(node, Base)


def is_folder(node: Node) -> bool:
    return isinstance(node, Dir)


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
    return bool(cast(RawNode, node).has_explicit_builder())


def repositories(folder: Node) -> list[Node]:
    """A folder, then those that SCons searches in its place: for a `Repository` or a `VariantDir`."""
    return cast(RawFolder, folder).get_all_rdirs()


def variant_dir_source(folder: Node) -> Node | None:
    """The source that `VariantDir` was given for just this folder."""
    source: Node | None = getattr(folder, "srcdir", None)
    return source


def variant_dir_sources(folder: Node) -> list[Node]:
    """The folders that this one stands for, by each `VariantDir` that it lies in, the nearest first."""
    return cast(RawFolder, folder).srcdir_list()


def holds_duplicates(folder: Node) -> bool:
    """Whether SCons copies sources into a folder, as `VariantDir` does by default."""
    return bool(cast(RawFolder, folder).duplicate and variant_dir_sources(folder))


def folders_with_duplicates(top: Node) -> Iterator[Node]:
    """The outermost folders below one that SCons copies sources into."""
    for folder in filter(is_folder, children(top)):
        if holds_duplicates(folder):
            yield folder
        else:
            yield from folders_with_duplicates(folder)


def lies_among_duplicates(top: Node, path: str) -> bool:
    """Whether an absolute path below a folder is in a `VariantDir` that SCons copies sources into."""
    return holds_duplicates(_nearest_folder(top, path))


def is_duplicate(top: Node, path: str) -> bool:
    """Whether it is there, and has a source."""
    folder = _nearest_folder(top, path)
    if not holds_duplicates(folder):
        return False
    inside = path[len(folder.abspath) :]
    while (source := folder.srcnode()) is not folder:
        if any(os.path.lexists(each.abspath + inside) for each in repositories(source)):
            return True
        folder = source
    return False


def _nearest_folder(top: Node, path: str) -> Node:
    """The innermost folder of a path that SCons has a node for."""
    folder = top
    for name in filter(None, os.path.dirname(path)[len(top.abspath) :].split(os.sep)):
        inner = child(folder, name)
        if inner is None or not is_folder(inner):
            break
        folder = inner
    return folder


def source_folder(folder: Node) -> Node:
    """The folder of the source tree that a folder stands for, through any number of `VariantDir`s."""
    while (source := folder.srcnode()) is not folder:
        folder = source
    return folder


def make_variant_dir(folder: Node, source: Node, *, is_built_along: bool) -> None:
    """A `VariantDir` without copies. If `is_built_along`, asking for `source/x` also builds `folder/x`."""
    cast(RawFolder, folder).link(source, False)
    if not is_built_along:
        cast(RawFolder, source).variant_dirs.remove(folder)


def show_own_path(node: Node) -> None:
    """SCons prints a file of a `VariantDir` as its source, unless it takes it for a copy."""
    cast(RawNode, node).duplicate = True


def to_files(env: Env, names: Sequence[object]) -> list[Node]:
    """The nodes of names, as a builder reads them."""
    return list(cast(RawEnv, env).arg2nodes(names, env.fs.File))


def to_entries(env: Env, names: object) -> list[Node]:
    """The same for names that may be folders too."""
    return list(cast(RawEnv, env).arg2nodes(names, env.fs.Entry))


def find_file(name: str, folders: Sequence[Node]) -> Node | None:
    """What a scanner finds under a name."""
    found: Node | None = SCons.Node.FS.find_file(name, tuple(folders))
    return found


def plain_find_file(name: str, folder: Node) -> Node | None:
    """The same in one folder, as SCons finds it when no variant has a say."""
    return cast(RawFolder, folder).srcdir_find_file(name)[0]


def included_names(node: Node) -> list[str]:
    """The names in a file's #include lines, once the C scanner has read it."""
    return [name for _, name, *_ in cast(RawNode, node.rfile()).includes or ()]


def headers(source: Node, env: Env, search_path: Callable[[object], Sequence[Node]]) -> list[Node]:
    """All that a source includes. `search_path` is asked for the folders of each scanner on the way."""
    return cast(RawNode, source).get_implicit_deps(env, SCons.Tool.SourceFileScanner, search_path)


def c_headers(header: Node, env: Env, folders: Sequence[Node]) -> list[Node]:
    """All that a header includes, whatever its suffix."""
    scanner = SCons.Tool.CScanner
    return cast(RawNode, header).disambiguate().get_implicit_deps(env, scanner, lambda _: folders)


def forget_disk(node: Node) -> None:
    """Make SCons look again at a file that has changed behind its back."""
    cast(RawNode, node).clear_memoized_values()


def source_of_script(path: str) -> str:
    """SCons reads the script of a `variant_dir` from its copy there, which nobody is to edit."""
    fs = SCons.Node.FS.default_fs
    node = known_node(fs.Top, os.path.normpath(os.path.join(fs.Top.abspath, path))) if fs else None
    if node is None or not holds_duplicates(node.dir):
        return path
    return os.path.join(source_folder(node.dir).abspath, node.name)
