"""What SCons keeps across `Configure` contexts, and does not document."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import SCons.SConf

from .protocols import Env, Node

_check_counts: dict[object, defaultdict[str, int]] = {}


def finish_open_context() -> None:
    """Close the context of a script that has stopped half way, so that the next can be opened."""
    SCons.SConf.sconf_global.Finish()


def skip_frames(keywords: dict[str, Any], frames: int) -> None:
    """Let a context's log name the script's line, past the frames of a wrapper."""
    keywords["_depth"] = keywords.get("_depth", 0) + frames


def count_checks_for(owner: object) -> None:
    """SCons numbers equal checks across the run, which would tie one variant's cache to the others."""
    _check_counts.setdefault(None, SCons.SConf._ac_build_counter)
    SCons.SConf._ac_build_counter = _check_counts.setdefault(owner, defaultdict(int))


def has_run_checks() -> bool:
    return bool(SCons.SConf._ac_build_counter)


def header_texts() -> dict[Node, str]:
    """The text of each `config_h` so far. SCons declares them as targets once the scripts are read."""
    texts: dict[Node, str] = SCons.SConf._ac_config_hs
    return texts


def is_check(builder: object, env: Env) -> bool:
    """Whether a builder call is part of a check."""
    return bool(env.get("SCONF_NODE")) or builder is env["BUILDERS"].get("SConfSourceBuilder")
