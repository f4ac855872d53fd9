"""The matrix of the SConstruct, for the commands that need platforms and are given none."""

from __future__ import annotations

from dataclasses import dataclass

from ..analysis import scope
from ..analysis.scope import Scope
from ..core.errors import CondbuildError
from ..project import matrix, scripts
from ..project.selector import Selector
from .invocation import Invocation

WAY_OUT = "put the platforms under [matrix] in condbuild.toml, or name them, as in os=linux,windows"


@dataclass(frozen=True)
class Reading:
    """With no `scope`, `obstacle` says why, unless the script names no platforms."""

    scope: Scope | None = None
    place: str = ""
    obstacle: str = ""


def adopt(call: Invocation) -> Reading:
    """Plan the script's matrix, and make its flags known to the call."""
    found = scripts.matrix_in(call.project.root, call.project.settings.axes)
    if found is None:
        return Reading()
    if found.axes is None:
        return Reading(obstacle=f"{found.place}: {found.obstacle}")
    before, axes = call.selector, found.axes
    flags = before.context.flags | matrix.flags_in_play(axes, call.request)
    call.selector = Selector(call.project, tags=before.tags, flags=flags)
    if not scope.names_platforms(axes, call.request):
        return Reading()
    try:
        variants = call.variants(use_matrix=True, instead=axes)
        return Reading(scope.of_matrix(variants, axes, call.request), found.place)
    except CondbuildError as error:
        call.selector = before
        return Reading(obstacle=f"{found.place}: {error.message}")
