"""Follows a source's includes once for all the variants that see the same headers."""

from __future__ import annotations

from collections.abc import Sequence

import SCons.Tool
from SCons.Util import flatten

from ...core import includes
from ..internals import Env, Node, nodes
from ..overlay.overlay import Overlay


class Includes:
    """The headers that sources reach in the project itself.

    With 500 files in 4 variants, a run in which SCons checks each object takes 9.4% more instructions without
    this. Where the record of the last build answers, nothing is scanned and it makes no difference.
    """

    def __init__(self) -> None:
        #: The headers that a source reaches through a search path, and the names that it looks up on the way.
        self._closures: dict[object, tuple[list[Node], frozenset[str]] | None] = {}
        self._names: dict[Node, frozenset[str]] = {}

    def of(self, source: Node, env: Env, path: Sequence[Node], overlay: Overlay) -> list[Node] | None:
        """The headers of a file of the project, or None if only a scan of the variant can tell.

        `path` is the search path without the variant's own folders.
        """
        # The environment's scanners get the included files whose suffix SCons's own does not know.
        key = source, path, *flatten([env.get("SCANNERS", [])])
        if key not in self._closures:
            self._closures[key] = self._follow(source, env, path)
        closure = self._closures[key]
        return closure[0] if closure and closure[1].isdisjoint(overlay.differing_names) else None

    def _follow(
        self, source: Node, env: Env, path: Sequence[Node]
    ) -> tuple[list[Node], frozenset[str]] | None:
        scanners = set()

        def search_path(scanner: object) -> Sequence[Node]:
            scanners.add(scanner)
            return path

        headers = nodes.headers(source, env, search_path)
        # A generated header has to be scanned again once it is built.
        if scanners != {SCons.Tool.CScanner} or any(header.is_derived() for header in headers):
            return None
        return headers, frozenset().union(*map(self._included_names, (source, *headers)))

    def _included_names(self, node: Node) -> frozenset[str]:
        if node not in self._names:
            names = nodes.included_names(node)
            self._names[node] = frozenset(
                name.replace("\\", "/").rpartition("/")[2].lower() for name in names
            )
        return self._names[node]


def first_generated(overlay: Overlay, source: Node, folders: Sequence[Node]) -> Node | None:
    """A file of the variant's folder that a source includes, if it has one so far.

    This can be asked while scripts are read. SCons's own scanner would keep its answer for the build.
    """
    pending, seen = [source], {source}
    while pending:
        node = pending.pop()
        if node.is_derived() or not node.rexists():
            continue
        for name, is_quoted in includes.in_source(node.rfile().get_contents().decode(errors="replace")):
            header = overlay.files.search(name, (node.dir, *folders) if is_quoted else folders)
            if header and header not in seen:
                if header.is_under(overlay.root) and not nodes.holds_duplicates(header.dir):
                    return header
                seen.add(header)
                pending.append(header)
    return None
