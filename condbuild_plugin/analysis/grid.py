"""Files against variants: the facts that both forms of `grid` show."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from ..core.variant import Variant
from ..project.sources import Source
from .check import is_silenced
from .families import gaps
from .survey import Survey


@dataclass(frozen=True)
class GridRow:
    source: Source
    #: As bits, one for each variant: those that select the file, and those that get no file of its family.
    selected: int
    gaps: int

    def marks(self, columns: range) -> str:
        """For each variant, `x` if it selects the file, `!` for a gap, and otherwise `.`."""
        return "".join("x" if self.selected >> c & 1 else "!" if self.gaps >> c & 1 else "." for c in columns)


@dataclass(frozen=True)
class Grid:
    variants: Sequence[Variant]
    rows: Sequence[GridRow]

    def is_everywhere(self, row: GridRow) -> bool:
        return row.selected.bit_count() == len(self.variants)


def grid(survey: Survey, *, tests: bool) -> Grid:
    variants = survey.variants
    bit = {variant: 1 << index for index, variant in enumerate(variants)}
    lacking: dict[Source, int] = defaultdict(int)
    for gap in gaps(survey):
        members = list(filter(survey.is_checked, gap.family.members))
        if not gap.harmless and not is_silenced(survey.project, "gap", members[0].path):
            for source in members:
                lacking[source] |= sum(bit[variant] for variant in gap.variants)
    sources = [source for source in survey.sources if tests or not source.naming.test]
    selected = survey.selector.selected(sources, variants)
    return Grid(variants, [GridRow(s, bits, lacking[s]) for s, bits in zip(sources, selected, strict=True)])
