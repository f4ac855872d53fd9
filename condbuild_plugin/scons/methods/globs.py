"""`env.Glob` and `env.Filter`, and the filtering of bare `Glob` results by the builders."""

from __future__ import annotations

import os
from collections import UserString
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress

from SCons.Node.FS import Base, Dir
from SCons.Util import flatten, is_String

from ...core import patterns
from ...core.arguments import require_items
from ...core.errors import CondbuildError, shown
from ...core.trace import IS_ON, trace
from ...project.globs import EmptyGlob, excludes_folders, further_patterns, no_sources
from ..internals import Env, FileSystem, Node
from ..internals.nodes import variant_dir_sources
from ..kinds import Kind
from ..messages import calling_line, stops_build
from ..overlay.listing import NodeTree
from ..state import Binding, Run, bound

Entry = tuple[Node, str]


@stops_build
def glob(
    env: Env,
    pattern: object,
    ondisk: object = True,
    source: object = False,
    strings: object = False,
    exclude: object = None,
    *,
    filter: bool = True,
    tests: bool = False,
    dialect: str | None = None,
) -> list[Node] | list[str]:
    binding = bound(env)
    binding.build.start()
    tree = NodeTree(binding.setup.project, binding.files)
    try:
        further = further_patterns((ondisk, source, strings), exclude)
        wanted, unwanted = _texts(env, "pattern", [pattern, further]), _texts(env, "exclude", exclude or [])
    except CondbuildError as error:
        raise error.at(*calling_line()) from None
    with binding.entered():
        entries = _found(env, tree, wanted, unwanted)
        if not ondisk:
            entries = _with_nodes(tree, entries)
        matched = len(entries)
        if filter:
            entries = list(compress(entries, _judge(binding, tree, entries, dialect, tests)))
        if not entries:
            binding.run.empty_globs.append(EmptyGlob(tuple(wanted), *calling_line(), left_out=matched))
        if strings and strings not in further:
            return list(map(_as_string, entries))
        nodes = [tree.folder(folder).node_of(name) for folder, name in entries]
        if filter and not dialect:
            return nodes
        return binding.run.provenance.note_glob(nodes, to_filter=False)


@stops_build
def filter_(env: Env, sources: object, *, tests: bool = False, dialect: str | None = None) -> list[object]:
    binding = bound(env)
    binding.build.start()
    items = flatten(sources)
    with binding.entered():
        nodes = [env.Entry(os.fspath(i)) if is_String(i) or isinstance(i, os.PathLike) else i for i in items]
    dropped = _left_out(binding, nodes, dialect, tests)
    return [item for item, node in zip(items, nodes, strict=True) if node not in dropped]


def selected(env: Env, found: list[Node | str]) -> list[Node | str]:
    """What SCons's own `Glob` has found, as nodes or as strings, without what the variant leaves out."""
    nodes = [node_of(env.fs, item) for item in found]
    dropped = _left_out(bound(env), nodes, None, False, must_exist=True)
    return [item for item, node in zip(found, nodes, strict=True) if node not in dropped]


def node_of(fs: FileSystem, found: Node | str) -> Node:
    """For one result of SCons's own `Glob`."""
    return fs.Entry(os.path.join(".", found)) if isinstance(found, str) else found


def drop_globbed(binding: Binding, sources: Iterable[object]) -> list[object]:
    """A builder's sources, without those that a bare `Glob` found and the variant leaves out."""
    items = list(binding.run.provenance.items(sources))
    globbed = [item for item, was_globbed in items if was_globbed]
    dropped = _left_out(binding, globbed, None, False, must_exist=True) if globbed else set()
    kept = [item for item, was_globbed in items if not (was_globbed and item in dropped)]
    # A file that is left out, globbed and also named, is now there once too often.
    seen: set[Node] = set()
    unique = []
    for item in kept:
        if isinstance(item, Base) and binding.run.provenance.is_both(item):
            if item in seen:
                continue
            seen.add(item)
        unique.append(item)
    return unique


def warn_of_no_sources(run: Run, target: object, kind: Kind) -> None:
    name = " ".join([kind.value, *(shown(str(each)) for each in flatten(target or [])[:1])])
    if note := no_sources(name, run.empty_globs, is_library=kind is not Kind.PROGRAM):
        run.warnings.warn(note, *calling_line())


def _left_out(
    binding: Binding, nodes: Sequence[object], dialect: str | None, tests: bool, *, must_exist: bool = False
) -> set[Node]:
    tree = NodeTree(binding.setup.project, binding.files)
    files = {
        node: (binding.files.own_folder(node.dir), node.name)
        for node in nodes
        if isinstance(node, Base) and not isinstance(node, Dir)
    }
    stale = set()
    if must_exist:
        stale = {node for node, entry in files.items() if _is_stale_copy(tree, node, entry)}
        stale.update(filter(binding.files.is_collected, files))
    judged = [node for node in files if node not in stale]
    kept = _judge(binding, tree, [files[node] for node in judged], dialect, tests)
    return stale | {node for node, keep in zip(judged, kept, strict=True) if not keep}


def _is_stale_copy(tree: NodeTree, node: Node, entry: Entry) -> bool:
    """SCons's own `Glob` finds an earlier build's copy in a `VariantDir`, even if its source is gone."""
    folder, name = entry
    return bool(variant_dir_sources(folder)) and not node.is_derived() and not tree.folder(folder).has(name)


def _judge(
    binding: Binding, tree: NodeTree, entries: Sequence[Entry], dialect: str | None, tests: bool
) -> list[bool]:
    """For each entry, whether the variant selects it. A folder is always selected."""
    selector, variant = binding.selector, binding.variant
    paths = [None if _is_folder(tree, *entry) else tree.path(*entry) for entry in entries]
    sources = selector.sources.read(filter(None, paths), dialect=dialect, tests=tests, tree=tree)
    selected = dict(
        zip((source.path for source in sources), selector.selected(sources, [variant]), strict=True)
    )
    binding.run.warnings.in_sources(selector, sources, [variant])
    for source in sources:
        if binding.run.explains or not selected[source.path]:
            decision = selector.decide(source, variant)
            binding.record(decision)
            if IS_ON and not decision.selected:
                trace("%s is skipped for %s: %s", decision.path, variant.name, decision.reason)
    return [path is None or bool(selected[path]) for path in paths]


def _texts(env: Env, argument: str, given: object) -> list[str]:
    """Patterns, alone or in lists, as text with `/`."""
    items = flatten(given)
    require_items(str | UserString | os.PathLike | Base, **{argument: items})
    texts = (os.fspath(each) if isinstance(each, os.PathLike) else str(each) for each in items)
    return [env.subst(text).replace(os.sep, "/") for text in texts]


def _found(env: Env, tree: NodeTree, wanted: Sequence[str], unwanted: Sequence[str]) -> list[Entry]:
    """What some patterns match and others do not, sorted."""
    wanted, unwanted = _with_literals(wanted), _with_literals(unwanted)
    found = {entry: _absolute(entry) for each in wanted for entry in _matches(env, tree, each)}
    for pattern in unwanted:
        whole_folders = excludes_folders(pattern.rstrip("/"), wanted)
        for entry in _matches(env, tree, pattern.rstrip("/") if whole_folders else pattern):
            found.pop(entry, None)
            if whole_folders and _is_folder(tree, *entry):
                inside = os.path.join(_absolute(entry), "")
                found = {each: path for each, path in found.items() if not path.startswith(inside)}
    return sorted(found, key=found.__getitem__)


def _with_literals(texts: Sequence[str]) -> list[str]:
    return [each for text in texts for each in patterns.with_literal(text)]


def _with_nodes(tree: NodeTree, entries: Sequence[Entry]) -> list[Entry]:
    return [(folder, name) for folder, name in entries if tree.folder(folder).is_known(name)]


def _as_string(entry: Entry) -> str:
    """As SCons's own `Glob` spells a file: from the script's folder."""
    return str(os.path.normpath(os.path.join(entry[0].get_path(), entry[1])))


def _absolute(entry: Entry) -> str:
    return os.path.join(entry[0].abspath, entry[1])


def _matches(env: Env, tree: NodeTree, pattern: str) -> Iterator[Entry]:
    parts = pattern.split("/")
    if parts[0].startswith("#"):
        parts[:1] = ["#", parts[0][1:]]
    fixed = next((i for i, part in enumerate(parts) if patterns.has_magic(part)), len(parts) - 1)
    start = env.fs.Dir("".join(part + "/" for part in parts[:fixed]) or ".")
    rest = [part for part in parts[fixed:] if part]
    if rest:
        yield from tree.glob(bound(env).files.own_folder(start), rest)


def _is_folder(tree: NodeTree, folder: Node, name: str) -> bool:
    listing = tree.folder(folder)
    return name in listing.subfolders and name not in listing.generated
