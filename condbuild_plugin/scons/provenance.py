"""Tells globbed sources from named ones, although SCons has one node for a file either way."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from SCons.Node.FS import Base
from SCons.Util import flatten

from .internals import Node
from .internals.values import is_list

_Item = TypeVar("_Item")


class GlobResult(list[_Item]):
    """A list that remembers which glob gave which of its nodes, also when it is added to another."""

    def __init__(self, items: Iterable[_Item] = (), found: Counter[tuple[Node, bool]] | None = None) -> None:
        super().__init__(items)
        #: Each node, with whether a builder is to filter it.
        self.found = found or Counter()

    def __add__(self, other: list[_Item]) -> list[_Item]:  # type: ignore[override]
        if not isinstance(other, list):
            return NotImplemented
        return GlobResult([*self, *other], self.found + _found(other))

    def __radd__(self, other: list[_Item]) -> list[_Item]:
        if not isinstance(other, list):
            return NotImplemented
        return GlobResult([*other, *self], self.found.copy())

    def __iadd__(self, other: Iterable[_Item]) -> GlobResult[_Item]:  # type: ignore[override]
        self.extend(other)
        return self

    def extend(self, other: Iterable[_Item]) -> None:
        super().extend(other)
        self.found = self.found + _found(other)


def _found(items: object) -> Counter[tuple[Node, bool]]:
    return items.found if isinstance(items, GlobResult) else Counter()


class Provenance:
    """What scripts have globbed and named so far."""

    def __init__(self) -> None:
        #: For a node that is taken out of its list, the last glob that found it decides.
        self._to_filter: dict[Node, bool] = {}
        self._named: set[Node] = set()

    @contextmanager
    def apart(self) -> Iterator[None]:
        """What one variant's script names is nothing to the next."""
        before = dict(self._to_filter), set(self._named)
        try:
            yield
        finally:
            self._to_filter, self._named = before

    def note_glob(self, found: list[_Item], *, to_filter: bool) -> list[_Item]:
        nodes = [node for node in found if isinstance(node, Base)]
        self._to_filter.update(dict.fromkeys(nodes, to_filter))
        if not nodes:
            return found
        return GlobResult(nodes, Counter((node, to_filter) for node in nodes))

    def note_file(self, name: object, result: object) -> None:
        if not isinstance(name, Base):
            self._named.update(flatten(result))

    def is_both(self, node: Node) -> bool:
        """Whether a node has been globbed, and named too."""
        return node in self._to_filter and node in self._named

    def items(self, sources: Iterable[object]) -> Iterator[tuple[object, bool]]:
        """Each source, and whether a builder is to filter it. A node that `File` gave is not."""
        unseen = sources.found.copy() if isinstance(sources, GlobResult) else Counter()
        for item in sources:
            if is_list(item) or isinstance(item, tuple):
                yield from self.items(item)
            elif not isinstance(item, Base):
                yield item, False
            elif unseen[item, False] or unseen[item, True]:
                to_filter = not unseen[item, False]
                unseen[item, to_filter] -= 1
                yield item, to_filter
            else:
                yield item, self._to_filter.get(item, False) and item not in self._named
