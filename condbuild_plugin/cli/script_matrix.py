"""The matrix of the SConstruct, for the commands that look at all of a project's platforms."""

from __future__ import annotations

from dataclasses import dataclass

from ..analysis import scope
from ..analysis.scope import Scope
from ..core.errors import CondbuildError
from ..project import scripts
from ..project.request import Request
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
    """Make the script's flags known to the call, and plan its matrix unless the settings have one."""
    project, before = call.project, call.selector
    if flags := scripts.flags_in(project.root, project.settings.axes) - before.context.flags:
        call.selector = Selector(project, tags=before.tags, flags=before.context.flags | flags)
    if call.request.variants or scope.names_platforms(project.settings.matrix, Request()):
        call.note_script_matrix()
        return Reading()
    found = scripts.matrix_in(project.root, project.settings.axes)
    if found is None:
        return Reading()
    axes = found.axes
    if axes is None:
        return Reading(obstacle=f"{found.place}: {found.obstacle}")
    if not scope.names_platforms(axes, call.request):
        return Reading()
    try:
        variants = call.variants(use_matrix=True, instead=axes)
        return Reading(scope.of_matrix(variants, axes, call.request), found.place)
    except CondbuildError as error:
        return Reading(obstacle=f"{found.place}: {error.message}")
