"""The warnings for a script that builds one variant, and has no `env.Matrix` to give them."""

from __future__ import annotations

from ...core.errors import CondbuildError
from ...core.variant import platform_of
from .. import messages
from ..state import Run


def warn(run: Run, *, has_early_checks: bool) -> None:
    """`has_early_checks` tells that `Configure` ran before the tool was first loaded."""
    if has_early_checks:
        _warn_of_early_checks(run)
    _warn_of_excluded(run)


def _warn_of_early_checks(run: Run) -> None:
    others = (b for b in run.builds.values() if platform_of(b.variant) != platform_of(b.setup.host))
    if cross := next(others, None):
        message = (
            "Configure ran before condbuild was loaded,"
            f" so it answered for this machine and not for {cross.variant.name}"
        )
        messages.warn(str(CondbuildError(message, hint='move env.Tool("condbuild") above it')))


def _warn_of_excluded(run: Run) -> None:
    """For a build in place. In a copy, the whole build has done it."""
    for build in run.builds.values():
        setup = build.setup
        if not (setup.only_variant or build.is_helper):
            axes, variants = setup.project.settings.matrix, [build.variant]
            run.warnings.in_plan(setup.selector, axes, setup.request, variants, is_of_matrix=False)
