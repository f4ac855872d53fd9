"""The grid as one HTML page. Users' text goes in only as JSON data, and comes out only as text nodes."""

from __future__ import annotations

import json
import os
from importlib.resources import files

from ..analysis.grid import Grid, GridRow
from ..analysis.survey import Survey
from ..core.errors import CondbuildError
from ..project.writing import write_atomically


def render(grid: Grid, survey: Survey) -> str:
    data = {
        "project": os.path.basename(survey.project.root),
        "variants": [variant.name for variant in grid.variants],
        "rows": [_row(grid, row, survey) for row in grid.rows],
    }
    # With no '<' in it, the data cannot end its script element.
    text = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    return files(__package__).joinpath("grid_page.html").read_text("utf-8").replace("@DATA@", text)


def write(path: str, page: str) -> None:
    """Replace the file in one step, so that a failure leaves the old page as it was."""
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # as /dev/stdout
            with open(path, "wb") as file:
                file.write(page.encode())
        else:
            write_atomically(os.path.realpath(path), page.encode())
    except OSError as error:
        raise CondbuildError(
            f"cannot be written: {error.strerror}",
            hint="give --html a file in a folder that exists",
            path=path,
        ) from None


def _row(grid: Grid, row: GridRow, survey: Survey) -> dict[str, object]:
    source, selector = row.source, survey.selector
    asked = [each.origin for each in (*source.by_name, *source.by_rule, *survey.requirements(source))]
    if source.rivals:
        asked.append("unless a sibling replaces it")
    same_for_all = not asked and not selector.overruled
    reasons: dict[str, int] = {}
    why = [
        reasons.setdefault(selector.decide(source, variant).reason, len(reasons))
        for variant in grid.variants[: 1 if same_for_all else None]
    ]
    return {
        "path": source.path,
        "condition": "; ".join(origin.removeprefix("the suffix ").rstrip(",") for origin in asked),
        "marks": row.marks(range(len(grid.variants))),
        "reasons": list(reasons),
        "why": why,
    }
