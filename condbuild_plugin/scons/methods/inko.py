"""`env.Imports`, and the scanner that makes a target depend on the Inko modules that its variant reaches."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import cached_property
from typing import cast

import SCons.Scanner
from SCons.Node.FS import Base
from SCons.Util import flatten

from ...core.condition import Facts
from ...core.dialect import Import
from ...core.errors import CondbuildError, shown
from ...core.trace import suppress
from ...dialects.inko import modules as inko_modules
from ...dialects.inko.modules import EXTENSION, SearchPath
from ...project.project import Project
from ..internals import Env, FileSystem, Node
from ..internals import targets as declared
from ..internals.nodes import child, is_folder
from ..messages import calling_line, stops_build
from ..overlay.files import Files
from ..overlay.listing import NodeTree
from ..state import Binding, bound

_INKOPATH = SCons.Scanner.FindPathDirs("INKOPATH")


class _Nodes:
    """SCons's files, by their absolute paths. It makes no node for a path that is only tried."""

    def __init__(self, project: Project, fs: FileSystem, files: Files) -> None:
        self._project = project
        self._fs = fs
        self._tree = NodeTree(project, files)
        self._folders: dict[str, Node | None] = {}

    def search(self, entry_folders: Sequence[str], folders: Sequence[str]) -> SearchPath:
        return SearchPath(folders, self.is_file, self.is_folder, self.names, self.spell, entry_folders)

    def is_file(self, path: str) -> bool:
        folder, name = self._split(path)
        return folder is not None and self._tree.folder(folder).has(name)

    def is_folder(self, path: str) -> bool:
        return self._folder(path) is not None

    def names(self, folder: str) -> Iterable[str]:
        node = self._folder(folder)
        return () if node is None else self._tree.folder(node).names()

    def spell(self, path: str) -> str:
        above, rest = os.path.split(path)
        while (folder := self._folder(above)) is None:
            above, name = os.path.split(above)
            rest = f"{name}/{rest}"
        return self._tree.path(folder, rest)

    def node(self, path: str) -> Node:
        folder, name = self._split(path)
        assert folder is not None
        return self._tree.folder(folder).node_of(name)

    def imports(self, path: str) -> Sequence[Import]:
        """The imports of a source. A generated module has none until it is built."""
        folder, name = self._split(path)
        file = self._tree.folder(folder).file(name) if folder else None
        try:
            return () if file is None else inko_modules.read(self._project, file)
        except CondbuildError as error:
            error.path = self.spell(path)
            raise

    def _split(self, path: str) -> tuple[Node | None, str]:
        above, name = os.path.split(path)
        return self._folder(above), name

    def _folder(self, path: str) -> Node | None:
        if path not in self._folders:
            above, name = os.path.split(path)
            self._folders[path] = self._subfolder(self._folder(above), name) if name else self._fs.Dir(above)
        return self._folders[path]

    def _subfolder(self, parent: Node | None, name: str) -> Node | None:
        if parent is None:
            return None
        known = child(parent, name)
        if known and is_folder(known):
            return known
        layer = self._tree.folder(parent).subfolders.get(name)
        if layer is None:
            return None
        # A variant's target may have the name of a source folder, as `app` beside app/.
        return (parent if known is None else layer).Dir("./" + name)


@dataclass
class _Modules:
    """What the scanner knows of one variant."""

    project: Project
    fs: FileSystem
    seen: Files
    #: The `paths` that `env.Imports` was given for each entry.
    paths: dict[Node, list[Node]] = field(default_factory=dict)

    @cached_property
    def files(self) -> _Nodes:
        """Made at the first scan, when the scripts have declared all that is generated."""
        return _Nodes(self.project, self.fs, self.seen)


@dataclass(frozen=True)
class _Scan:
    """How one target's sources are scanned. SCons keeps a file's result for as long as this is equal."""

    entry_folders: tuple[str, ...]
    folders: tuple[str, ...]
    #: Whether the target is built from one entry module, so that a mistake in its imports stops the build.
    strict: bool


def install(env: Env) -> None:
    # A project's own method or scanner stays.
    if not hasattr(env, "Imports"):
        env.AddMethod(reached, "Imports")
    if env.get_scanner(EXTENSION) is None:
        env.Append(SCANNERS=[_SCANNER])


@stops_build
def reached(env: Env, entry: object, paths: object = ()) -> list[Node]:
    binding = bound(env)
    binding.build.start()
    files = _Nodes(binding.setup.project, env.fs, binding.files)
    with binding.entered():
        try:
            path = _entry(env, files, entry)
            folders = [binding.files.own_folder(_named(folder, env.Dir)) for folder in flatten(paths)]
        except CondbuildError as error:
            raise error.at(*calling_line()) from None
        _modules_of(env).paths[files.node(path)] = folders
        folders = [*folders, *_INKOPATH(env, env.fs.getcwd())]
    search = files.search([os.path.dirname(path)], [folder.abspath for folder in folders])
    return [files.node(file) for file in inko_modules.reached(path, search, _facts(binding), files.imports)]


def _entry(env: Env, files: _Nodes, entry: object) -> str:
    hint = 'name the main module, as in env.Imports("src/main.inko", paths=["lib"])'
    entries = flatten(entry)
    if len(entries) != 1:
        raise CondbuildError(f"env.Imports takes one entry module, but was given {len(entries)}", hint=hint)
    node = _named(entries[0], env.Entry)
    if not node.name.endswith(EXTENSION):
        raise CondbuildError(f"{shown(node.name)} is not an {EXTENSION} file", hint=hint)
    path: str = os.path.join(bound(env).files.own_folder(node.dir).abspath, node.name)
    if not files.is_file(path):
        raise CondbuildError(f"no such file: {shown(files.spell(path))}", hint=hint)
    return path


def _named(name: object, factory: Callable[[object], Node]) -> Node:
    try:
        # For what is no path, `fspath` raises the TypeError.
        return factory(name if isinstance(name, Base) else os.fspath(cast(str, name)))
    except TypeError:
        raise CondbuildError(
            f"env.Imports cannot use {shown(str(name))}", hint="it takes a file, and a list of folders"
        ) from None


def _facts(binding: Binding) -> Facts:
    return binding.selector.facts(binding.variant, binding.setup.project.dialect("inko"))


def _modules_of(env: Env) -> _Modules:
    build = bound(env).build
    if not isinstance(build.inko_modules, _Modules):
        build.inko_modules = _Modules(build.setup.project, env.fs, bound(env).files)
    return build.inko_modules


def _plan(env: Env, cwd: Node, targets: Sequence[Node], sources: Sequence[Node]) -> _Scan:
    paths, entries = _modules_of(env).paths, _entry_modules(env, sources)
    own = {bound(env).files.own_folder(node.dir).abspath for node in entries}
    shortest_first = sorted(own, key=lambda path: (len(path), path))
    given = [folder for node in entries for folder in paths.get(node, ())]
    more = (folder.abspath for folder in (*given, *_INKOPATH(env, cwd, targets, sources)))
    copies = any(declared.builder_of(target).get_name(env).startswith("Install") for target in targets)
    return _Scan(tuple(shortest_first), tuple(more), strict=len(entries) == 1 and not copies)


def _entry_modules(env: Env, sources: Sequence[Node]) -> list[Node]:
    """Those that `env.Imports` was given, or else all the modules among the sources."""
    modules = [node for node in sources if isinstance(node, Base) and node.name.endswith(EXTENSION)]
    return [node for node in modules if node in _modules_of(env).paths] or modules


@stops_build
def _scan(node: Node, env: Env, scan: _Scan) -> list[Node]:
    """One module's imports. SCons follows them, and comes back to a generated module once it is built."""
    binding, files = bound(env), _modules_of(env).files
    search, facts = files.search(scan.entry_folders, scan.folders), _facts(binding)
    path = node.abspath
    # A generated module's text may be that of an earlier build, whose mistakes must not stop its repair.
    generated = node.is_derived()
    forgiving = nullcontext() if scan.strict and not generated else suppress(CondbuildError)
    imported: Sequence[Import] = ()
    with forgiving:
        if generated:
            imported = inko_modules.read(binding.setup.project, path, again=True)
        else:
            imported = files.imports(path)
    found: list[str | None] = [*search.prelude()]
    for each in imported:
        if facts.satisfy(each.condition):
            with forgiving:
                found.append(search.resolve(each, path))
    return [files.node(file) for file in found if file]


_SCANNER = SCons.Scanner.ScannerBase(_scan, "inko", skeys=[EXTENSION], path_function=_plan, recursive=True)
