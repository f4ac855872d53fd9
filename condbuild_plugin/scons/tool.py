"""`env.Tool("condbuild")`."""

from __future__ import annotations

from dataclasses import replace

from ..core import flag_relations
from ..core.errors import CondbuildError
from ..core.variant import Variant, with_flags
from ..project import matrix as planning
from . import methods
from .internals import Env
from .messages import calling_line, stops_build
from .methods import matrix
from .state import Setup
from .steps.session import session_of


def exists(env: Env) -> bool:
    return True


@stops_build
def generate(env: Env, **settings: object) -> None:
    session = session_of(env)
    if reading := session.run.reading:
        # A script of a matrix may make an environment of its own, which then builds for the same variant.
        if settings and session.setup(env, settings) is not reading.setup:
            raise CondbuildError(
                "the tool cannot take other settings inside a matrix",
                hint="pass them where it is first loaded",
            ).at(*calling_line())
        matrix.bind(env, reading.build, reading.selector, reading.origin)
    else:
        setup = session.setup(env, settings)
        matrix.bind(env, session.run.build_in_place(setup, _variant_in_place(setup)), setup.selector)
        session.note_loading(setup)
    methods.install(env)
    matrix.configure(env)


def _variant_in_place(setup: Setup) -> Variant:
    """The command line's variant if it names just one, else the host."""
    if setup.only_variant:
        return setup.only_variant
    request = setup.request
    try:
        axes = setup.project.settings.matrix
        if not request.variants:
            axes = planning.host_alone(axes, request)
        variants = planning.plan(setup.selector, axes, request, setup.host)
        if len(variants) == 1 and not request.cover and not request.shard:
            return variants[0]
        setup.needs_copies = True
    except CondbuildError as error:
        # `arch=wasm` means nothing on its own, but may pick something from a matrix that is yet to come.
        setup.needs_matrix = error
    asked = with_flags(setup.default_variant, request.flags)
    return replace(asked, flags=flag_relations.completed(asked.flags, setup.project.settings.flags))
