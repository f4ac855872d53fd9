"""Who compiles each branch: for people, for programs, for coverage viewers, and for GitHub."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from ..analysis.wording import counted, printable
from ..core.columns import columns
from .reports import annotation


@dataclass(frozen=True)
class BranchRow:
    """One branch."""

    path: str
    line: int
    condition: str
    variants: Sequence[str]
    #: A variant that would compile it, if none does.
    suggestion: str | None
    #: What there is to say instead.
    remark: str

    @property
    def advice(self) -> str:
        return f"{self.suggestion} would compile it" if self.suggestion else self.remark


def percent(rows: Sequence[BranchRow]) -> float:
    return 100 * _compiled(rows) / len(rows) if rows else 100.0


def summary(rows: Sequence[BranchRow], variants: Sequence[str]) -> str:
    total = f"{len(rows):,} branch{'' if len(rows) == 1 else 'es'}"
    who = f"{counted(len(variants), 'variant')} compile{'s' * (len(variants) == 1)}"
    return f"{who} {_compiled(rows):,} of {total} ({_share(rows)}): {', '.join(variants)}"


def as_text(rows: Sequence[BranchRow], variants: Sequence[str]) -> str:
    table = [
        (printable(path), f"{_compiled(own)} of {len(own)}", _share(own)) for path, own in _by_file(rows)
    ]
    missed = "".join(
        f"{printable(f'{row.path}:{row.line}: {row.condition}')}\n  {printable(row.advice)}\n"
        for row in rows
        if not row.variants
    )
    parts = [columns(table), missed and f"No variant compiles:\n{missed}", f"{summary(rows, variants)}\n"]
    return "\n".join(filter(None, parts))


def as_json(rows: Sequence[BranchRow]) -> list[dict[str, object]]:
    keys = ("path", "line", "condition", "variants", "suggestion")
    return [{key: getattr(row, key) for key in keys} for row in rows]


def as_lcov(rows: Sequence[BranchRow]) -> str:
    """A branch counts on its directive's line, once for each variant that compiles it.

    An `#else` cannot count on the line of its `#if`: lcov 2 refuses a taken branch on a line that is not hit.
    """
    lines = ["TN:"]
    for path, own in _by_file(rows):
        lines.append(f"SF:{printable(path)}")
        lines += (f"BRDA:{row.line},0,0,{len(row.variants)}" for row in own)
        lines += [f"BRF:{len(own)}", f"BRH:{_compiled(own)}"]
        lines += (f"DA:{row.line},{len(row.variants)}" for row in own)
        lines += [f"LF:{len(own)}", f"LH:{_compiled(own)}", "end_of_record"]
    return "".join(f"{line}\n" for line in lines)


def as_github(rows: Sequence[BranchRow]) -> str:
    return "".join(
        annotation(
            "warning",
            row.path,
            row.line,
            "uncompiled-branch",
            f"no variant compiles {row.condition}\n{row.advice}",
        )
        for row in rows
        if not row.variants
    )


def _by_file(rows: Sequence[BranchRow]) -> Iterator[tuple[str, list[BranchRow]]]:
    return ((path, list(own)) for path, own in groupby(rows, lambda row: row.path))


def _compiled(rows: Sequence[BranchRow]) -> int:
    return sum(bool(row.variants) for row in rows)


def _share(rows: Sequence[BranchRow]) -> str:
    """Rounded down, so that 100% means all."""
    return f"{1000 * _compiled(rows) // len(rows) / 10 if rows else 100:.1f}%"
