"""`select`, for people who write their own tools."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ..core import platforms
from ..core.arguments import require, require_items
from ..core.decision import Decision
from ..core.errors import CondbuildError, shown
from ..core.spelling import near_miss
from ..core.variant import Variant
from . import settings as settings_file
from .matrix import flags_in_play
from .project import Project
from .request import Request
from .selector import Selector


def select(
    paths: Iterable[str | os.PathLike[str]],
    variant: Variant | str,
    *,
    tags: Iterable[str] = (),
    dialect: str | None = None,
    tests: bool = False,
    settings: Mapping[str, Any] | str | os.PathLike[str] | None = None,
) -> list[Decision]:
    """Decide for each path, in order, whether the variant selects it.

    `settings` is the path of a `condbuild.toml`, or a mapping with its keys, whose patterns are then
    relative to the current folder. No settings file is looked for.
    """
    paths = list(paths) if isinstance(paths, Iterator) else paths
    tags = list(tags) if isinstance(tags, Iterator) else tags
    require_items(str | os.PathLike, paths=paths)
    require_items(str, tags=tags)
    require(Variant | str, variant=variant)
    require(str | None, dialect=dialect)
    require(bool | int | None, tests=tests)
    require(Mapping | str | os.PathLike | None, settings=settings)
    names = [os.fsdecode(path) for path in paths]
    if bad := [name for name in names if "\0" in name]:
        raise CondbuildError(f"one of 'paths' holds a NUL, which no file's name can: {shown(bad[0])}")
    if settings is None or isinstance(settings, Mapping):
        project = Project(".", settings_file.load([], settings or {}))
    else:
        file = os.path.abspath(settings)
        project = Project(os.path.dirname(file), settings_file.load([file], {}))
    variant = project.variant_named(variant) if isinstance(variant, str) else project.complete(variant)
    _check_spelling(variant, project)
    if conflict := project.conflict(variant):
        raise conflict
    flags = flags_in_play(project.settings.matrix, Request(flags=variant.flags))
    selector = Selector(project, tags=tags, flags=flags)
    sources = selector.sources.read(names, dialect=dialect, tests=tests)
    return [selector.decide(source, variant) for source in sources]


def _check_spelling(variant: Variant, project: Project) -> None:
    """`Variant("macos", ...)` would select no `_darwin` file. A name that is like none of ours is a tag."""
    table = project.platforms
    axes: dict[str, tuple[Iterable[str], Mapping[str, str]]] = {
        "os": (table.ports, platforms.OS_ALIASES),
        "arch": (table.arches, platforms.ARCH_ALIASES),
        "mode": (table.modes, {}),
    }
    for axis, (names, aliases) in axes.items():
        value = getattr(variant, axis)
        if value and value not in names and (meant := near_miss(value, {*names, *aliases})):
            message = f"'variant' has the unknown {axis} {value!r}"
            raise CondbuildError(message, hint=f"write {aliases.get(meant, meant)!r}")
    if variant.v_backend not in platforms.V_BACKENDS:
        message = f"'variant' has the unknown v_backend {variant.v_backend!r}"
        raise CondbuildError(message, hint="choose from " + ", ".join(platforms.V_BACKENDS))
