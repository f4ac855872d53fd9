"""The state of the `scons` command that SCons does not document."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import SCons.Script
import SCons.Script.Main


def has_failed() -> bool:
    """Whether the build has met an error."""
    return bool(SCons.Script.Main.this_build_status)


def take_back_targets(names: Iterable[str]) -> None:
    """Undo SCons's reading of some words as targets, which also switched `Default()` off."""
    script = SCons.Script
    shadowed = (script.BUILD_TARGETS, script._build_plus_default)
    for name in names:
        for targets in (script.COMMAND_LINE_TARGETS, *shadowed):
            if name in targets:
                targets.remove(name)
    if not script.COMMAND_LINE_TARGETS:
        for targets in shadowed:
            if vars(targets).pop("_add_Default", None):
                del targets._clear
                targets.extend(script.DEFAULT_TARGETS)


def exported_variables() -> dict[str, Any]:
    """What scripts have passed to `Export`."""
    exports: dict[str, Any] = SCons.Script._SConscript.global_exports
    return exports
