"""Sets of variants as unions of the boxes of `analysis.logic`, each with how certain it is.

A condition has one region where it may be true, and one where it may be false. Where it depends on something
unknown the two overlap, and neither is sure there. So an empty region always means never.
"""

from __future__ import annotations

from collections.abc import Iterable
from enum import IntEnum
from itertools import islice

from ..analysis.logic import Formula, Logic
from ..core.errors import CondbuildError

Region = tuple[int, ...]
NOWHERE: Region = ()
MOST_BOXES = 64


class Certainty(IntEnum):
    """These bits lie above a box's own, so that `&` of two boxes leaves the lesser certainty."""

    SURE = 0b111
    #: True if the macros that nobody is known to define are indeed undefined.
    LIKELY = 0b011
    MAYBE = 0b001
    #: A limit was passed, and the box is only an outer bound.
    INTRICATE = 0b000


class Regions:
    def __init__(self, logic: Logic) -> None:
        self.logic = logic
        self._shift = len(logic.field_at)
        # By `bit_length`. Certainty is no variable, so boxes never merge along it.
        self._field = [0, *logic.field_at, 0, 0, 0]
        self._sure = Certainty.SURE << self._shift
        self.everywhere = self.anywhere(Certainty.SURE)
        self._products: dict[tuple[Region, Region], Region] = {}

    def anywhere(self, certainty: Certainty) -> Region:
        return (self.logic.whole | certainty << self._shift,)

    def where(self, variable: int, values: int) -> Region:
        box = self.logic.where(variable, values).box
        return (box | self._sure,) if box else NOWHERE

    def of(self, formula: Formula) -> Region:
        try:
            boxes = [box | self._sure for box in islice(self.logic.boxes(formula), MOST_BOXES + 1)]
        except CondbuildError:
            return (formula.box,)
        return self._simplified(boxes if len(boxes) <= MOST_BOXES else [*boxes, formula.box])

    def boxes(self, region: Region, certainty: Certainty) -> list[int]:
        """The plain boxes that have just this certainty."""
        return [box & self.logic.whole for box in region if box >> self._shift == certainty]

    def both(self, first: Region, second: Region) -> Region:
        if first == self.everywhere or not second:
            return second
        if second == self.everywhere or not first:
            return first
        product = self._products.get((first, second))
        if product is None:
            boxes = filter(self.logic.inhabited, [a & b for a in first for b in second])
            product = self._products[first, second] = self._simplified(boxes)
        return product

    def either(self, regions: Iterable[Region]) -> Region:
        distinct = set(filter(None, regions))
        if len(distinct) == 1:
            return distinct.pop()
        return self._simplified(box for region in distinct for box in region)

    def _simplified(self, boxes: Iterable[int]) -> Region:
        """Few boxes, and wide ones. Of too many, the widest stay, and one uncertain box holds the rest."""
        pending = list(set(boxes))
        if len(pending) < 2:
            return tuple(pending)
        pending.sort(key=lambda box: (box >> self._shift, box.bit_count(), box))
        kept: list[int] = []
        rest = 0
        while pending:
            if not (box := self._widened(pending.pop(), kept)):
                continue
            unchanged = []
            for other in kept:
                if extra := other & ~box:
                    field = self._field[extra.bit_length()]
                    if extra & ~field or not box & field & ~other:
                        unchanged.append(other)
                    else:
                        pending.append(other | box & field)
            kept = unchanged
            if len(kept) < MOST_BOXES:
                kept.append(box)
            else:
                rest |= box & self.logic.whole
        if rest and self._widened(rest, kept):
            kept.append(rest)
        return tuple(sorted(kept, reverse=True))

    def _widened(self, box: int, others: list[int]) -> int:
        """A box that sticks out of another in just one variable can take in that one's values there.

        0 if it does not stick out at all.
        """
        before = 0
        while box != before:
            before = box
            for other in others:
                if not (extra := box & ~other):
                    return 0
                field = self._field[extra.bit_length()]
                if not extra & ~field:
                    box |= other & field
        return box
