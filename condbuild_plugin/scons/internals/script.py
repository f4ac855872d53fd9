"""The state of the `scons` command that SCons does not document."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import SCons.Script
import SCons.Script.Main

from .patches import Patch, Wrapper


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


def allow_repeated_options(asker: Callable[[], object]) -> None:
    """Let each variant of a matrix call `AddOption`. `asker` gives the one that is being read, or None."""
    askers: dict[str, set[object]] = {}

    def add(original: Wrapper, parser: Any, *names: Any, **keywords: Any) -> Any:
        variant, name = asker(), str(names[0]).split("/")[0] if names else ""
        earlier = askers.setdefault(name, set())
        is_repeated = bool(variant and earlier and earlier.isdisjoint((variant, None)))
        earlier.add(variant)
        return parser.get_option(name) if is_repeated else original(parser, *names, **keywords)

    Patch.ADD_OPTION.wrap(add)
