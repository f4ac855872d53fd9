"""The last words of a cross build that has failed for want of a header or a library."""

from __future__ import annotations

import sys

import SCons.Script

from ...core.columns import wrapped_hint
from ...core.variant import Variant
from ...toolchains.diagnostics import Missing
from ..state import Run


def missing(run: Run, *, has_read_scripts: bool) -> dict[Variant, list[Missing]]:
    """A check that says no counts only if the script has not come to its end."""
    found = {
        variant: findings.missing + ([] if has_read_scripts else findings.last_asked)
        for variant, findings in run.findings.items()
    }
    return {variant: each for variant, each in found.items() if each}


def print_hints(run: Run, *, has_read_scripts: bool) -> None:
    found = missing(run, has_read_scripts=has_read_scripts)
    if found and not SCons.Script.GetOption("help"):
        from ...libraries import hints

        listed = {name for setup, _ in run.builds for name in setup.project.settings.libraries}
        sys.stdout.flush()
        sys.stderr.write("".join(map(wrapped_hint, hints.for_missing(found, listed))))
