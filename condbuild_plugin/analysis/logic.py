"""Sets of variants, described without listing them, and the search for a member.

A *box* gives each variable a set of values. It is one integer with a field of bits for each variable, so
`&` intersects two boxes.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ..core.errors import CondbuildError

_MAX_STEPS = 1_000_000


class Formula(NamedTuple):
    """The points of `box` that lie in some option of every choice."""

    box: int
    choices: tuple[tuple[Formula, ...], ...] = ()


NOWHERE = Formula(0)


class Logic:
    """Formulas over variables that have `sizes` values each."""

    def __init__(self, sizes: Sequence[int]) -> None:
        self.sizes = sizes
        self._fields: list[tuple[int, int]] = []
        #: The box that allows everything.
        self.whole = self._carries = 0
        shift = 0
        for size in sizes:
            field = ((1 << size) - 1) << shift
            self._fields.append((shift, field))
            self.whole |= field
            self._carries |= 1 << (shift + size)
            shift += size + 1
        #: For each bit of a box, all the bits of its variable.
        self.field_at = [field for _, field in self._fields for _ in range(field.bit_count() + 1)]

    def inhabited(self, box: int) -> bool:
        # Adding ones to a field carries into the spare bit above it, unless the field is empty.
        return (box + self.whole) & self._carries == self._carries

    def where(self, variable: int, values: int) -> Formula:
        """Where a variable has one of the values whose bits are set. `~values` gives the opposite."""
        shift, field = self._fields[variable]
        allowed = (values << shift) & field
        return Formula(self.whole ^ field | allowed) if allowed else NOWHERE

    def outside(self, box: int) -> Formula:
        """All that is not in a box."""
        return self.any_of(self.where(n, ~(box >> shift)) for n, (shift, _) in enumerate(self._fields))

    def lowest(self, box: int) -> list[int]:
        """The first value that a box allows for each variable."""
        return [(box & field & -(box & field)).bit_length() - 1 - shift for shift, field in self._fields]

    def all_of(self, formulas: Iterable[Formula]) -> Formula:
        box = self.whole
        choices: list[tuple[Formula, ...]] = []
        for formula in formulas:
            box &= formula.box
            choices += formula.choices
        return Formula(box, tuple(choices)) if self.inhabited(box) else NOWHERE

    def any_of(self, formulas: Iterable[Formula]) -> Formula:
        first = self._fields[0][1]
        boxes: dict[int, int] = {}
        nested = []
        for formula in formulas:
            if formula.choices:
                nested.append(formula)
            elif formula.box:
                # Boxes that differ only in the first variable are one box.
                boxes[formula.box | first] = boxes.get(formula.box | first, 0) | formula.box
        if self.whole in boxes.values():
            return Formula(self.whole)
        options = (*map(Formula, boxes.values()), *nested)
        if len(options) > 1:
            return Formula(self.whole, (options,))
        return options[0] if options else NOWHERE

    def example(self, *formulas: Formula) -> int | None:
        """A box inside all the formulas, if there is one."""
        return next(self.boxes(self.all_of(formulas)), None)

    def boxes(self, formula: Formula) -> Iterator[int]:
        """Boxes that together make up the formula. They may overlap, and there may be very many."""
        stack = [formula] if formula.box else []
        failures: Counter[int] = Counter()
        steps = 0
        while stack:
            box, choices = stack.pop()
            undecided: list[tuple[tuple[Formula, ...], list[Formula]]] = []
            for choice in choices:
                steps += len(choice)
                options = [option for option in choice if self.inhabited(box & option.box)]
                if not options:
                    failures[id(choice)] += 1
                    break
                if not any(box & option.box == box and not option.choices for option in options):
                    undecided.append((choice, options))
            else:
                if undecided:
                    stack += self._branches(box, undecided, failures)
                else:
                    yield box
            if steps > _MAX_STEPS:
                raise CondbuildError("its condition is too intricate to analyse", hint="simplify it")

    def _branches(
        self, box: int, undecided: list[tuple[tuple[Formula, ...], list[Formula]]], failures: Counter[int]
    ) -> list[Formula]:
        """Make every forced choice, or else split on one."""
        if forced := [options[0] for _, options in undecided if len(options) == 1]:
            rest = tuple(choice for choice, options in undecided if len(options) > 1)
            narrowed = self.all_of([Formula(box, rest), *forced])
            if narrowed.box:
                return [narrowed]
            failures.update(id(choice) for choice, options in undecided if len(options) == 1)
            return []
        # Choices that have failed go first, or one contradiction would be found again under all the others.
        split, options = min(undecided, key=lambda pair: (-failures[id(pair[0])], len(pair[1])))
        rest = tuple(choice for choice, _ in undecided if choice is not split)
        return [Formula(box & option.box, rest + option.choices) for option in reversed(options)]
