"""Tells globbed sources from named ones, although SCons has one node for a file either way."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from SCons.Node.FS import Base
from SCons.Util import flatten, is_List

from .internals import Node


class Globbed(list[Any]):
    """A result of SCons's own Glob, which remembers what it held at first."""

    def __init__(self, nodes: Sequence[Node] = ()) -> None:
        super().__init__(nodes)
        self.found = Counter(nodes)


class Provenance:
    """Tells globbed sources from named ones, although SCons has one node for a file either way."""

    def __init__(self) -> None:
        self.globbed: set[Node] = set()
        self.named: set[Node] = set()

    def note_glob(self, found: list[Any]) -> list[Any]:
        nodes = [node for node in found if isinstance(node, Base)]
        self.globbed.update(nodes)
        return Globbed(nodes) if nodes else found

    def note_file(self, original: Callable[..., Any], *args: Any, **keywords: Any) -> Any:
        result = original(*args, **keywords)
        if len(args) > 1 and not isinstance(args[1], Base):
            self.named.update(flatten(result))
        return result

    def items(self, sources: Any) -> Iterator[tuple[Any, bool]]:
        """Each source, and whether it was globbed. Outside its own list, a node is if nobody named it."""
        unseen = sources.found.copy() if isinstance(sources, Globbed) else Counter()
        for item in sources:
            if is_List(item) or isinstance(item, tuple):
                yield from self.items(item)
            elif not isinstance(item, Base):
                yield item, False
            elif unseen[item]:
                unseen[item] -= 1
                yield item, True
            else:
                yield item, item in self.globbed and item not in self.named
