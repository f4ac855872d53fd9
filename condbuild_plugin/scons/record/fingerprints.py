"""One digest of all that SCons would compare for an object: its command, source, headers and compiler.

Each #include is looked up again in every run, so a new header that hides an old one changes the digest.
"""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial

from ..compiling.compiles import Group
from ..internals import Env, Node, checks, targets
from ..places import Place
from .index import Index, Known


@dataclass(slots=True)
class Fingerprint:
    """One digest for some of an object's inputs."""

    #: None if they are not all there yet, or only SCons can tell whether they have changed.
    digest: str | None
    nodes: Sequence[Node] = ()
    #: Those that the build has still to make, or to check.
    awaited: list[Node] = field(default_factory=list)
    parts: Sequence[Fingerprint] = ()

    def all_nodes(self) -> set[Node]:
        return set(self.nodes).union(*(part.all_nodes() for part in self.parts))


_UNKNOWN = Fingerprint(None)


def _joined(text: str, parts: Sequence[Fingerprint]) -> Fingerprint:
    digests = [part.digest for part in parts if part.digest]
    if len(digests) == len(parts):
        return Fingerprint(_digest([text, *digests]), parts=parts)
    if any(part is _UNKNOWN for part in parts):
        return _UNKNOWN
    return Fingerprint(None, awaited=[node for part in parts for node in part.awaited])


def _digest(texts: Iterable[str]) -> str:
    return hashlib.blake2b("\0".join(texts).encode("utf-8", "surrogatepass"), digest_size=16).hexdigest()


class Fingerprints:
    def __init__(self, index: Index) -> None:
        self._index = index
        self._files: dict[Node, tuple[Fingerprint, Known | None]] = {}
        self._searches: dict[object, _IncludeSearch] = {}
        self._groups: dict[Group, tuple[_IncludeSearch, list[Node]] | None] = {}

    def of(self, target: Node, group: Group) -> Fingerprint:
        if group not in self._groups:
            self._groups[group] = self._common(group)
        common = self._groups[group]
        if common is None or not checks.is_checked_plainly(target):
            return _UNKNOWN
        search, programs = common
        source, others = target.sources[0], [*programs, *targets.stated_dependencies(target)]
        command = group.recipe.signature(target, source).decode("latin-1")
        return _joined(command, [search.source(source), *(self.file(node)[0] for node in others)])

    def file(self, node: Node, *, is_scanned: bool = False) -> tuple[Fingerprint, Known | None]:
        """One input, without what it includes."""
        found = self._files.get(node)
        if found is None or (is_scanned and found[1] and found[1].includes is None):
            found = self._look(node, is_scanned)
            if not found[0].awaited:
                self._files[node] = found
        return found

    def _look(self, node: Node, is_scanned: bool) -> tuple[Fingerprint, Known | None]:
        if (text := checks.text_of_value(node)) is not None and not is_scanned:
            return Fingerprint(_digest([text]), [node]), None
        if not checks.is_plain_input(node):
            return _UNKNOWN, None
        if node.is_derived() and not targets.is_done(node):
            if targets.state(node) is targets.State.FAILED:
                return _UNKNOWN, None
            return Fingerprint(None, awaited=[node]), None
        path = checks.on_disk(node).abspath
        known = self._index.look(path, partial(checks.includes, node) if is_scanned else None)
        if known is None:
            return _UNKNOWN, None
        return Fingerprint(f"{path}\0{known.digest}", [node]), known

    def _common(self, group: Group) -> tuple[_IncludeSearch, list[Node]] | None:
        env = group.recipe.env
        if not checks.decides_by_contents(env):
            return None
        path = group.include_path
        key = group.place, path, id(env.get("SCANNERS"))
        if key not in self._searches:
            self._searches[key] = _IncludeSearch(self, group.place, path, env)
        return self._searches[key], group.executor.get_implicit_deps()


class _IncludeSearch:
    """What files include, for one variant and one search path. It finds what SCons's C scanner finds."""

    def __init__(self, files: Fingerprints, place: Place, path: tuple[Node, ...], env: Env) -> None:
        self._files, self._place, self._path, self._env = files, place, path, env
        self._found: dict[tuple[str, Node], Node | None] = {}
        self._included: dict[Node, list[Node]] = {}
        self._closures: dict[Node, Fingerprint] = {}
        self._is_c: dict[tuple[str, bool], bool] = {}

    def source(self, node: Node) -> Fingerprint:
        own, headers = self._read(node, is_source=True)
        return _joined("", [own, *map(self._closure, headers)])

    def _closure(self, header: Node) -> Fingerprint:
        """A header, and all that it reaches."""
        closure = self._closures.get(header)
        if closure is None or (closure.awaited and any(map(targets.is_over, closure.awaited))):
            parts, reached, seen = [], [header], {header}
            for node in reached:
                own, headers = self._read(node, is_source=False)
                parts.append(own)
                for each in headers:
                    if each not in seen:
                        seen.add(each)
                        reached.append(each)
            closure = self._closures[header] = _joined("", parts)
            if closure.digest:
                closure.nodes, closure.parts = reached, ()
        return closure

    def _read(self, node: Node, *, is_source: bool) -> tuple[Fingerprint, list[Node]]:
        own, known = self._files.file(node, is_scanned=True)
        if known is None:
            return own, []
        key = node.suffix, is_source
        if key not in self._is_c:
            self._is_c[key] = checks.is_scanned_as_c(node, self._env, is_source=is_source)
        if not self._is_c[key]:
            return _UNKNOWN, []
        if node not in self._included:
            folder = checks.on_disk(node).dir
            found = (self._find(include, folder) for include in known.includes or ())
            self._included[node] = [header for header in found if header is not None]
        return own, self._included[node]

    def _find(self, include: str, folder: Node) -> Node | None:
        key = include, folder
        if key not in self._found:
            folders = (folder, *self._path) if include[0] == '"' else (*self._path, folder)
            self._found[key] = self._place.header(include[1:], folders)
        return self._found[key]
