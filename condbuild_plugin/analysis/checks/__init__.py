"""The mistakes that `check` finds in any language. This package is the built-in plugin that offers them."""

from __future__ import annotations

from ...hookspecs import hookimpl
from ..check import Check
from . import constraints, layouts, names, reach, siblings, vocabulary

_CHECKS = {
    "unknown-tag": vocabulary.unknown_tags,
    "misplaced-constraint": constraints.misplaced,
    "bad-constraint": constraints.bad,
    "never-built": reach.never_built,
    "suffix-narrows-constraint": reach.narrowed,
    "suspicious-name": names.suspicious,
    "other-layout": layouts.other_layouts,
    "gap": siblings.gap,
    "overlap": siblings.overlap,
    "unused-flag": vocabulary.unused_flags,
    "unused-pattern": vocabulary.unused_patterns,
    "redundant-constraint": reach.redundant,
}


@hookimpl
def condbuild_checks() -> list[Check]:
    return [Check(code, find) for code, find in _CHECKS.items()]
