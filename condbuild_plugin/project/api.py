"""`select`, for people who write their own tools."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any

from ..core.decision import Decision
from ..core.errors import CondbuildError
from ..core.variant import Variant, parse_name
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
    for name, value in (("paths", paths), ("tags", tags)):
        if isinstance(value, str | os.PathLike):
            raise CondbuildError(f"{name} must be a list", hint=f"write [{value!r}]")
    if settings is None or isinstance(settings, Mapping):
        project = Project(".", settings_file.load(None, settings or {}))
    else:
        file = os.path.abspath(settings)
        project = Project(os.path.dirname(file), settings_file.load(file, {}))
    if isinstance(variant, str):
        variant = parse_name(variant, project.platforms)
    flags = flags_in_play(project.settings.matrix, Request(flags=variant.flags))
    selector = Selector(project, tags=tags, flags=flags)
    sources = selector.sources.read([os.fspath(path) for path in paths], dialect=dialect, tests=tests)
    return [selector.decide(source, variant) for source in sources]
