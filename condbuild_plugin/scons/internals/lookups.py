"""Where SCons's search for a file can be entered. Each wrapper is given SCons's own way first."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Protocol

from .patches import Function, Layer, Patch
from .protocols import Env, FileSystem, Node


class Lookup(Protocol):
    """Turns a name, or a node, into a node of a `kind`: SCons's `File`, `Dir` or `Entry`."""

    def __call__(
        self, fs: FileSystem, name: object, start: Node | None, kind: type, create: bool = True, /
    ) -> Node: ...


#: Turns the values of CPPPATH or LIBPATH into folders, from a script's folder.
SearchPath = Callable[[Node, tuple[str | Node, ...]], list[Node]]
#: Gives what a file includes, along a search path.
Scanner = Callable[[Node, Env, Sequence[Node]], list[Node]]
#: Scans a file with a scanner, along a search path.
Scan = Callable[[Node, Env, Scanner | None, Sequence[Node]], list[Node]]
#: What a glob finds: nodes, or their names.
Found = list[Node] | list[str]
#: What `VariantDir`s build along with a target, and a message about it.
BuiltAlong = tuple[list[Node], str | None]


def around_lookup(
    wrapper: Callable[[Lookup, FileSystem, object, Node | None, type, bool], Node], layer: Layer
) -> None:
    def around(original: Lookup) -> Function:
        def lookup(
            fs: FileSystem, p: object, directory: Node | None, fsclass: type, create: bool = True
        ) -> Node:
            return wrapper(original, fs, p, directory, fsclass, create)

        return lookup

    Patch.LOOKUP.replace(around, layer)


def around_find_file(
    wrapper: Callable[[Callable[[], Node | None], str, Sequence[Node]], Node | None], layer: Layer
) -> None:
    """`wrapper(find, name, folders)` answers the scanners."""

    def around(original: Function) -> Function:
        def find_file(filename: str, paths: Sequence[Node], *rest: object, **named: object) -> Node | None:
            return wrapper(partial(original, filename, paths, *rest, **named), filename, paths)

        return find_file

    Patch.FIND_FILE.replace(around, layer)


def around_search_path(
    wrapper: Callable[[SearchPath, Node, tuple[str | Node, ...]], list[Node]], layer: Layer
) -> None:
    """For commands and scanners alike."""
    Patch.SEARCH_PATH.wrap(wrapper, layer)


def around_scan(wrapper: Callable[[Scan, Node, Env, Scanner | None, Sequence[Node]], list[Node]]) -> None:
    """SCons remembers the result for each file, scanner and path."""
    Patch.SCAN_FILE.wrap(wrapper)


def around_glob_in_folder(wrapper: Callable[[Callable[[], Found], Node, str, bool, bool], Found]) -> None:
    """`wrapper(glob, folder, pattern, on_disk, as_names)` matches one part of a pattern."""

    def glob(
        original: Function,
        folder: Node,
        pattern: str,
        ondisk: bool = True,
        source: bool = False,
        strings: bool = False,
    ) -> Found:
        return wrapper(
            partial(original, folder, pattern, ondisk, source, strings), folder, pattern, ondisk, strings
        )

    Patch.GLOB_FOLDER.wrap(glob)


def around_repository_file(wrapper: Callable[[Callable[[Node], Node], Node], Node]) -> None:
    """It gives the copy in a repository that stands for a file which is not there."""
    Patch.REPOSITORY_FILE.wrap(wrapper)


def start_paths_at(choose: Callable[[Node, Node | None], Node | None]) -> None:
    """`choose(node, folder)` gives the folder that a node's path starts at. None is the script's."""

    def around(original: Callable[[Node, Node | None], str]) -> Function:
        def get_path(node: Node, dir: Node | None = None) -> str:
            return original(node, choose(node, dir))

        return get_path

    Patch.RELATIVE_PATH.replace(around)


def move_process_by(enter: Callable[[Node], bool]) -> None:
    """`enter(folder)` may set the process's working folder for a script. If it says False, SCons does."""

    def chdir(original: Function, fs: FileSystem, dir: Node, change_os_dir: bool = False) -> None:
        original(fs, dir, change_os_dir and not enter(dir))

    Patch.CHDIR.wrap(chdir)


def change_variant_dirs(
    change: Callable[[FileSystem, str | Node, str | Node], tuple[object, object]],
) -> None:
    """`change(fs, folder, source)` gives the two that `VariantDir` is to get."""

    def link(
        original: Function,
        fs: FileSystem,
        variant_dir: str | Node,
        src_dir: str | Node,
        *rest: object,
        **named: object,
    ) -> None:
        original(fs, *change(fs, variant_dir, src_dir), *rest, **named)

    Patch.VARIANT_DIR.wrap(link)


def build_along_silently(are_ours: Callable[[list[Node]], bool]) -> None:
    """SCons names what `VariantDir`s build along with a target, unless those `are_ours`."""

    def climb(original: Callable[..., BuiltAlong], *arguments: object) -> BuiltAlong:
        found, message = original(*arguments)
        return found, None if are_ours(found) else message

    Patch.VARIANT_TARGETS.wrap(climb)
