"""`[libraries]` and `channels`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from .. import schema

#: Beside the settings. Any variant's build may add to it.
LOCK = "condbuild.lock"
CHANNELS = ("conda-forge",)


class Library(NamedTuple):
    #: What its table has for the sources. A plugin may add a source, so the keys are checked later.
    keys: Mapping[str, str]
    when: str | None = None


def read_library(value: Any, key: str) -> Library:
    if isinstance(value, str):
        return Library({"version": schema.name(value, key)})
    if not isinstance(value, Mapping):
        raise schema.wrong(key, 'a version in quotes, such as "*", or a table', value)
    keys = schema.table_of(schema.name)(value, key)
    when = schema.condition(keys.pop("when"), f"{key}.when") if "when" in keys else None
    return Library(keys or {"version": "*"}, when)


def laid_over(below: Mapping[str, Any], above: Mapping[str, Any]) -> dict[str, Any]:
    """Two files' `[libraries]` as one. An entry that names a source replaces all the sources below it."""
    result = {**below, **above}
    for name in below.keys() & above.keys():
        old, new = ({"version": it} if isinstance(it, str) else it for it in (below[name], above[name]))
        if isinstance(new, Mapping):
            names_source = bool(new.keys() - {"when"})
            result[name] = {key: old[key] for key in old if key == "when" or not names_source} | dict(new)
    return result


def bearing_on_lock(values: Mapping[str, Any]) -> object:
    """Of the values of some settings, those from which the lock is made."""
    libraries = {name: each for name, each in values.get("libraries", {}).items() if "version" in each.keys}
    return libraries, values.get("channels", CHANNELS)


def read_channels(value: Any, key: str) -> tuple[str, ...]:
    channels = schema.list_of(schema.name)(value, key)
    if not channels:
        raise schema.wrong(key, 'a list of names, addresses or folders, such as ["conda-forge"]', value)
    return channels
