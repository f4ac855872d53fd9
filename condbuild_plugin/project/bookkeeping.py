"""The files that SCons, Python, clangd and condbuild write for themselves. No script means them."""

from __future__ import annotations

import os
import re

from ..core.trace import trace
from .build_folders import OURS
from .commands_record import DATABASE, NAME

CHECKS_FOLDER = ".sconf_temp"
CHECKS_LOG = "config.log"
FOLDERS = frozenset((CHECKS_FOLDER, "__pycache__"))
REPOSITORIES = frozenset((".git", ".hg", ".svn", ".jj"))
#: clangd writes there at any moment, also while a build runs.
_EDITORS_INDEX = os.path.join(".cache", "clangd", "index")

# The name may have the kind of hash in it, and a draft ends in .tmp.
_SIGNATURES = re.compile(r"\.sconsign(_\w+)?(\.tmp)?|.+\.dblite")
_CHECK = re.compile(r"conftest_[0-9a-f]{32,}_\d+.*")
_START_OF_LOG = re.compile(rb"file .*,line \d+:\s+Configure\(")


def is_bookkeeping(path: str) -> bool:
    """`path` is a file's, or a folder's."""
    name = os.path.basename(path)
    if name.startswith(OURS) or name in FOLDERS or name in (DATABASE, NAME):
        return True
    if is_signatures(name) or is_of_check(name) or os.path.dirname(path).endswith(os.sep + _EDITORS_INDEX):
        return True
    return name == CHECKS_LOG and _is_log_of_checks(path)


def is_signatures(name: str) -> bool:
    """Whether a file of this name is where SCons remembers its builds."""
    return bool(_SIGNATURES.fullmatch(name))


def is_of_check(path: str) -> bool:
    """Whether a file is a configure check's source, or what was made of that."""
    return "conftest_" in path and bool(_CHECK.fullmatch(os.path.basename(path)))


def _is_log_of_checks(path: str) -> bool:
    """Other programs write a `config.log` too."""
    if not os.path.isfile(path):
        return False
    try:
        with open(path, "rb") as file:
            start = file.read(4096)
    except OSError as error:
        trace("%s is taken for the user's: %s", path, error)
        return False
    return not start or bool(_START_OF_LOG.match(start))
