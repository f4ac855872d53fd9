"""Leads git, started by a script in a copy, to the copy's own repository, and says where that falls short."""

from __future__ import annotations

import os
from pathlib import Path

from ...core.errors import CondbuildError
from ...project.git import REDIRECTING_VARIABLES
from ...scons.messages import warn
from ..folder.copy import Copy
from ..folder.repositories import damage, layout


def show_the_way(copy: Copy) -> None:
    for name in REDIRECTING_VARIABLES:
        os.environ.pop(name, None)
    real = layout.Repository.around(Path(copy.root))
    if real is None:
        return
    for submodule in layout.submodules(real.top, real.private):
        if error := damage.misdirection(submodule, copy.root, Path(copy.folder).parent):
            warn(str(error))
    if not real.top.is_relative_to(copy.base) and (question := copy.scripts.question_about_git_paths()):
        message = (
            f"{question[0]} asks git about paths ({question[1]}), but the project is not at the top of its"
            " repository, so git does not take the copy for it"
        )
        warn(str(CondbuildError(message, hint="leave the path out of the command, or use env.Matrix")))
