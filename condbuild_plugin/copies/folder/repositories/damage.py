"""Finds what earlier versions left, whose copies shared `.git/modules` with the project."""

from __future__ import annotations

import os
import shlex
import subprocess
from pathlib import Path

from ....core.errors import CondbuildError
from ....core.paths import shown
from .layout import Submodule, config_lines


def misdirection(submodule: Submodule, root: str, build_dir: Path) -> CondbuildError | None:
    """What to say if git looks for a submodule's files in a build folder, or in a folder that is gone."""
    config, top = submodule.data / "config", submodule.top.resolve()
    values = [line.value for line in config_lines(config) if (line.section, line.key) == ("core", "worktree")]
    if not values:
        return None
    named = (submodule.data / values[-1]).resolve()
    if named == top or (named.exists() and not named.is_relative_to(build_dir.resolve())):
        return None
    right = Path(os.path.relpath(top, submodule.data)).as_posix()
    # In the submodule, git may be unable to start at all.
    words = ["git", "-C", config.anchor, "config", "-f", str(config), "core.worktree", right]
    command = subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
    return CondbuildError(
        f"git looks for the submodule {shown(str(submodule.top), root)} in {shown(str(named), root)},"
        " and so does not see your edits",
        hint=f"mend it with: {command}",
    )
