"""What git knows of the project's files. It is asked only where nothing else can tell."""

from __future__ import annotations

import os
import subprocess
from collections.abc import Sequence

from ..core.trace import trace

#: These send git to one repository, wherever it is started. A git hook inherits some of them.
REDIRECTING_VARIABLES = (
    "GIT_COMMON_DIR",
    "GIT_CONFIG",
    "GIT_DIR",
    "GIT_GRAFT_FILE",
    "GIT_IMPLICIT_WORK_TREE",
    "GIT_INDEX_FILE",
    "GIT_OBJECT_DIRECTORY",
    "GIT_PREFIX",
    "GIT_SHALLOW_FILE",
    "GIT_WORK_TREE",
)


def checked_in(folder: str) -> frozenset[str] | None:
    """The absolute paths of the files below a folder that git tracks. None if it is in no repository."""
    return _list(folder, "--cached")


def run(folder: str, arguments: Sequence[str], given: str = "") -> str | None:
    """What git prints for the repository that it finds from a folder. None if it fails, or is missing."""
    environment = {name: value for name, value in os.environ.items() if name not in REDIRECTING_VARIABLES}
    # Or `git status` would write the index.
    environment["GIT_OPTIONAL_LOCKS"] = "0"
    try:
        process = subprocess.run(
            ["git", *arguments],
            cwd=folder,
            env=environment,
            input=os.fsencode(given),
            capture_output=True,
            check=True,
        )
    except (OSError, subprocess.CalledProcessError) as error:
        trace("git gives no answer in %s: %s", folder, error)
        return None
    return os.fsdecode(process.stdout)


def _list(folder: str, *options: str) -> frozenset[str] | None:
    text = run(folder, ["ls-files", "-z", *options])
    if text is None:
        return None
    return frozenset(os.path.normpath(os.path.join(folder, name)) for name in text.split("\0")[:-1])
