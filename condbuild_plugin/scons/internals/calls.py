"""Where the calls by which scripts and tools name files can be entered."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from .nodes import to_entries
from .patches import Function, Layer, Patch
from .protocols import Env, FileSystem, Node

#: A symbolic link, and the library that it leads to.
Link = tuple[Node, Node]
#: Does a glob. It gives nodes, or their names.
Glob = Callable[[], list[Node | str]]


def around_glob(wrapper: Callable[[Glob, object], list[Node | str]]) -> None:
    """`wrapper(glob, pattern)` answers a script's `Glob`."""

    def glob(original: Function, fs: FileSystem, pathname: object, *rest: object, **named: object) -> object:
        return wrapper(partial(original, fs, pathname, *rest, **named), pathname)

    Patch.GLOB.wrap(glob)


def after_file(note: Callable[[object, object], None]) -> None:
    """`note(name, result)` hears of each `File` of a script. Both may be lists."""

    def file(original: Function, env: Env, name: object, *rest: object, **named: object) -> object:
        result = original(env, name, *rest, **named)
        note(name, result)
        return result

    Patch.FILE.wrap(file)


def change_side_effects(change: Callable[[Env, object], object]) -> None:
    """`change(env, files)` gives the files that `SideEffect` is to get."""

    def declare(original: Function, env: Env, side_effect: object, target: object) -> object:
        return original(env, change(env, side_effect), target)

    Patch.SIDE_EFFECT.wrap(declare, Layer.OVERLAY)


def skip_side_effects(is_target: Callable[[Node], bool]) -> None:
    """Lets `SideEffect` be given the files that `is_target`. SCons refuses any that has a builder."""

    def declare(original: Function, env: Env, side_effect: object, target: object) -> object:
        files = to_entries(env, side_effect)
        declared = original(env, [file for file in files if not is_target(file)], target)
        return [*declared, *filter(is_target, files)]

    Patch.SIDE_EFFECT.wrap(declare, Layer.LINKED_FILES)


def change_dependency_files(change: Callable[[Env, object], object]) -> None:
    """`change(env, name)` gives the file that `ParseDepends` is to read."""

    def parse(original: Function, env: Env, filename: object, *rest: object, **named: object) -> None:
        original(env, change(env, filename), *rest, **named)

    Patch.PARSE_DEPENDS.wrap(parse)


def change_library_links(change: Callable[[list[Link]], list[Link]]) -> None:
    """`change(links)` gives those that are declared for a library with a version, built or installed."""

    def declare(original: Function, env: Env, symlinks: list[Link], *rest: object, **named: object) -> None:
        # SCons keeps this very list, to make the links once the library is built.
        symlinks[:] = change(symlinks)
        original(env, symlinks, *rest, **named)

    Patch.DECLARE_LINKS.wrap(declare)
    Patch.DECLARE_INSTALLED_LINKS.wrap(declare)


def around_making_links(
    wrapper: Callable[[Callable[[Env, Sequence[Link]], int], Env, Sequence[Link]], int],
) -> None:
    """`wrapper(make, env, links)` makes them on disk, and gives a status."""
    Patch.LIBRARY_LINKS.wrap(wrapper)
