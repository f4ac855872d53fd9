"""`scons os=linux,windows` for a script without `env.Matrix`: each variant is built in a copy."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from functools import partial

import SCons.Script

from ...core.errors import CondbuildError
from ...core.variant import Variant
from ...project import request
from ...scons.methods import matrix
from ...scons.state import Setup
from ...scons.steps import arguments
from ..processes import matrix as in_copies

Variables = list[tuple[str, str]]


def build(setup: Setup, variables: Variables) -> int:
    """Once the scripts are read. `variables` are those of the command line. Returns the exit status."""
    try:
        return _build(setup, _plan(setup), variables, may_call_matrix=False)
    except in_copies.ScriptHasMatrixError:
        raise CondbuildError(
            "the script calls env.Matrix for some variants and not for others",
            hint="always call it, or never",
        ) from None


def build_unread(setup: Setup, variables: Variables) -> int | None:
    """The same before they are read. None if only reading them tells the variants."""
    try:
        variants = _plan(setup)
    except CondbuildError:  # a matrix that is yet to come may have what was asked for
        return None
    try:
        return _build(setup, variants, variables, may_call_matrix=True)
    except in_copies.ScriptHasMatrixError:
        return None


def _plan(setup: Setup) -> list[Variant]:
    return matrix.plan(setup, setup.selector, setup.project.settings.matrix)


def _build(setup: Setup, variants: Sequence[Variant], variables: Variables, *, may_call_matrix: bool) -> int:
    spellings = request.spellings(setup.project.settings)
    words = arguments.without_dash_d([*os.environ.get("SCONSFLAGS", "").split(), *sys.argv[1:]])
    return in_copies.build(
        setup.selector,
        variants,
        setup.request,
        [word for word in words if "=" not in word or word.partition("=")[0] not in spellings],
        jobs=SCons.Script.GetOption("num_jobs"),
        launch_folder=SCons.Script.GetLaunchDir(),
        may_call_matrix=may_call_matrix,
        variables=partial(_for_one, setup, variables),
    )


def _for_one(setup: Setup, variables: Variables, variant: Variant) -> Variables:
    """Our variables as they would be for one variant alone."""
    if request.is_from_build_command(setup.project):
        return []
    spellings, pairs = request.spellings(setup.project.settings), []
    for name, given in variables:
        word = spellings.get(name)
        if word is None or word == "shard":
            continue
        if (value := _value(setup, variant, word, given)) or word == "launcher":
            pairs.append((name, value))
    return list(dict.fromkeys(pairs))


def _value(setup: Setup, variant: Variant, word: str, given: str) -> str:
    if word == "variant":
        return variant.name
    if word in setup.request.axes or (word == "toolchain" and variant.toolchain):
        return variant.axes.get(word) or getattr(variant, word) or ""
    return given
