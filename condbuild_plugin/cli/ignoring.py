"""What a project's `.gitignore` should have for the files that builds leave in it."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path

from ..core.paths import is_below
from ..core.trace import suppress
from ..project import collected, git, paths
from ..project.bookkeeping import is_bookkeeping
from ..project.build_folders import OURS, is_variant_folder
from ..project.commands_record import DATABASE
from ..project.project import Project
from ..project.settings import LOCAL_FILE_NAME


def missing_lines(project: Project, *, loads_tool: bool) -> list[str]:
    """Outside a repository, only the same line in the project's own `.gitignore` counts as there."""
    examples = dict(_lines(project, loads_tool=loads_tool))
    # A rule for one person's machine does not reach the others.
    asking = ["-c", f"core.excludesFile={os.devnull}", "check-ignore", "--no-index", "-z", "--stdin"]
    ignored = (git.run(project.root, asking, "\0".join(examples.values())) or "").split("\0")
    there: set[str] = set()
    with suppress(OSError):
        text = Path(project.root, ".gitignore").read_text("utf-8", "replace")
        there = {line.strip().strip("/") for line in text.splitlines()}
    return [line for line, path in examples.items() if path not in ignored and line.strip("/") not in there]


def _lines(project: Project, *, loads_tool: bool) -> Iterator[tuple[str, str]]:
    """Each with a path that it matches."""
    if is_below(project.build_dir, project.root):
        folder = project.relative(project.build_dir)
        escaped = re.sub(r"[][*?\\]", r"\\\g<0>", folder)
        variant = f"./{folder}/linux-amd64/app"
        if _has_own_files(project.build_dir):
            # Some projects keep their scripts there. A variant's name has a dash.
            yield f"/{escaped}/*-*/", variant
            yield f"/{escaped}/{OURS}*", f"./{folder}/{OURS}x"
            yield f"/{escaped}/{DATABASE}", f"./{folder}/{DATABASE}"
        else:
            yield f"/{escaped}/", variant
    yield f"/{LOCAL_FILE_NAME}", LOCAL_FILE_NAME
    if project.settings.collect:
        yield f"/{collected.RECORD}", collected.RECORD
    if loads_tool:
        yield ".sconsign*", ".sconsign.dblite"
        yield "__pycache__/", "site_scons/__pycache__/x.pyc"


def _has_own_files(folder: str) -> bool:
    visible = (entry.path for entry in paths.entries(folder) if not entry.name.startswith("."))
    return any(not (is_variant_folder(path) or is_bookkeeping(path)) for path in visible)
