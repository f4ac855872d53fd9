"""`scons os=linux,windows` for a script without `env.Matrix`: each variant is built in a copy."""

from __future__ import annotations

import os
import sys

import SCons.Script

from ...copies import matrix as in_copies
from ...core.errors import CondbuildError
from ...core.variant import Variant
from ...project import request
from ..methods import matrix
from ..state import Setup
from . import arguments


def build(setup: Setup, variables: list[tuple[str, str]]) -> int:
    """`variables` are those of the command line. The result is the exit status."""
    spellings = request.spellings(setup.project.settings)

    def for_one(variant: Variant) -> list[tuple[str, str]]:
        """The variables as they would be for that variant alone."""
        pairs = []
        for name, value in () if request.is_from_build_command(setup.project) else variables:
            word = spellings.get(name)
            if word == "variant":
                value = variant.name
            elif word and (word in setup.request.axes or (word == "toolchain" and variant.toolchain)):
                value = variant.axes.get(word) or getattr(variant, word) or ""
            if word not in (None, "shard") and (value or word == "launcher"):
                pairs.append((name, value))
        return list(dict.fromkeys(pairs))

    words = arguments.without_dash_d([*os.environ.get("SCONSFLAGS", "").split(), *sys.argv[1:]])
    try:
        return in_copies.build(
            setup.selector,
            matrix.plan(setup, setup.selector, setup.project.settings.matrix),
            setup.request,
            [word for word in words if "=" not in word or word.partition("=")[0] not in spellings],
            jobs=SCons.Script.GetOption("num_jobs"),
            launch_folder=SCons.Script.GetLaunchDir(),
            may_call_matrix=False,
            variables=for_one,
        )
    except in_copies.ScriptHasMatrixError:
        raise CondbuildError(
            "the script calls env.Matrix for some variants and not for others",
            hint="always call it, or never",
        ) from None
