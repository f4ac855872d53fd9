"""The mistakes that `check` finds. This package is the built-in plugin that offers them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import cast

from ...hookspecs import hookimpl
from ..findings import Check, Finding, Survey
from ..inspection import Inspection
from . import constraints, modules, names, reach, siblings, vocabulary

_CHECKS: dict[str, Callable[[Inspection], Iterable[Finding]]] = {
    "unknown-tag": vocabulary.unknown_tags,
    "misplaced-constraint": constraints.misplaced,
    "bad-constraint": constraints.bad,
    "never-built": reach.never_built,
    "suffix-narrows-constraint": reach.narrowed,
    "suspicious-name": names.suspicious,
    "gap": siblings.gap,
    "overlap": siblings.overlap,
    "unused-flag": vocabulary.unused_flags,
    "unused-pattern": vocabulary.unused_patterns,
    "missing-module": modules.missing,
    "redundant-constraint": reach.redundant,
}


@hookimpl
def condbuild_checks() -> list[Check]:
    # The survey that every check is given is an Inspection. Only these may rely on that.
    return [
        Check(code, cast("Callable[[Survey], Iterable[Finding]]", find)) for code, find in _CHECKS.items()
    ]
