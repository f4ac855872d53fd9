"""Remembers what a variant has changed in an environment, so that a clone can be rid of it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from SCons.Util import is_Dict, is_List, semi_deepcopy, semi_deepcopy_dict

from ..internals import Env

#: For each variable: the value that it had, and the variant's.
_KEY = "_CONDBUILD_CHANGES"
_UNSET = object()


def ours(env: Env) -> dict[str, Any]:
    """The values that the variant has given to variables."""
    return {name: after for name, (_, after) in env[_KEY].items()}


def assign(env: Env, values: Mapping[str, Any]) -> None:
    for name, value in values.items():
        _note(env, name, env.get(name, _UNSET), value)
        env[name] = semi_deepcopy(value)


def export(env: Env, values: Mapping[str, str]) -> None:
    """Pass environment variables to commands, unless the script passes its own."""
    if values:
        assign(env, {"ENV": {**values, **env["ENV"]}})


def restore(env: Env, names: Iterable[str]) -> None:
    """Give variables the variant's values again. The script's own come back with `undo`."""
    for name in names:
        after = env[_KEY][name][1]
        env[_KEY] = {**env[_KEY], name: (env.get(name, _UNSET), after)}
        env[name] = after


@contextmanager
def recorded(env: Env) -> Iterator[None]:
    """Count whatever is changed meanwhile as the variant's."""
    before = semi_deepcopy_dict(env.Dictionary(), ["BUILDERS"])
    yield
    for name, value in list(env.Dictionary().items()):
        if name not in ("BUILDERS", _KEY) and before.get(name, _UNSET) != value:
            _note(env, name, before.get(name, _UNSET), semi_deepcopy(value))


def undo(env: Env) -> None:
    """Take the variant out of an environment. What the script has changed since stays."""
    for name, (before, after) in env.get(_KEY, {}).items():
        if name in env:
            value = _reverted(env[name], before, after)
            if value is _UNSET:
                del env[name]
            else:
                env[name] = value
    env[_KEY] = {}


def _note(env: Env, name: str, before: Any, after: Any) -> None:
    changes = env[_KEY]
    changes[name] = changes[name][0] if name in changes else before, after


def _reverted(now: Any, before: Any, after: Any) -> Any:
    if now == after:
        return before if before is _UNSET else semi_deepcopy(before)
    if is_Dict(now) and is_Dict(after):
        old = before if is_Dict(before) else {}
        values = {k: _reverted(v, old.get(k, _UNSET), after[k]) if k in after else v for k, v in now.items()}
        return {key: value for key, value in values.items() if value is not _UNSET}
    if is_List(now) and is_List(after):
        for item in after:
            if item in now and item not in (before if is_List(before) else [before]):
                now.remove(item)
    return now
