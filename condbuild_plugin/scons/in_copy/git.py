"""How git, started by a script in a copy, finds the project's history."""

from __future__ import annotations

import os
from pathlib import Path

from ...copies.copy import Copy
from ...core.errors import CondbuildError
from ...project.build_folders import is_below
from ..internals import Env, process
from ..messages import warn


def show_the_way(copy: Copy) -> None:
    """From a build folder outside the repository, git would not find one that starts above the project."""
    above = (str(folder) for folder in (Path(copy.root), *Path(copy.root).parents))
    tree = next((folder for folder in above if os.path.lexists(os.path.join(folder, ".git"))), None)
    if tree is None or is_below(tree, copy.base):
        return
    if question := copy.scripts.question_about_git_paths():
        message = (
            f"{question[0]} asks git about paths ({question[1]}), but the project is not at the top of its"
            " repository, so git does not take the copy for it"
        )
        warn(str(CondbuildError(message, hint="leave the path out of the command, or use env.Matrix")))
    if is_below(copy.folder, tree):
        return
    variables = {"GIT_DIR": os.path.join(tree, ".git"), "GIT_WORK_TREE": tree}
    os.environ.update(variables)

    def pass_on(env: Env) -> None:
        env["ENV"].update(variables)

    process.after_environments(pass_on)
