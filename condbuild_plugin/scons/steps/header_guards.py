"""Gives a variant's `config_h` the include guard that it has in a build in place.

SCons makes the guard from the header's path. With the variant's folder in it, the headers of two variants
would differ, and under `-g` so would every object.
"""

from __future__ import annotations

import os
import re
from pathlib import Path

import SCons.Action

from ..internals import Env, Node, notes_on, targets
from ..internals.configure import header_texts
from ..places import InOverlay
from ..state import Run


def name_as_in_place(run: Run) -> None:
    for header in header_texts():
        place = run.place_of(header)
        path = place.overlay.layout.in_place(header.abspath) if isinstance(place, InOverlay) else None
        if path and header.has_builder():
            name = os.path.relpath(path, place.top.abspath).upper()
            notes_on(header).include_guard = re.sub(r"[^A-Za-z0-9_]", "_", name) + "_SEEN"
            targets.add_post_action(header, SCons.Action.Action(_rename_guard, None))


def _rename_guard(target: list[Node], source: list[Node], env: Env) -> None:
    file = Path(target[0].abspath)
    text = file.read_bytes()
    guard = text.split()[1]  # of "#ifndef GUARD"
    file.write_bytes(text.replace(guard, notes_on(target[0]).include_guard.encode()))
