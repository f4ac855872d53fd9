"""Remembers what a variant has changed in an environment, so that a clone can be rid of it.

Nothing is undone by its value, since the script may have given the same one. A variant's text is of a
subclass of `str`, which SCons copies along from list to list and from clone to clone.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import SupportsIndex, cast

from SCons.Util import CLVar, semi_deepcopy, semi_deepcopy_dict

from ..internals import Env, nodes, notes_on, tools
from ..internals.values import is_dict, is_list
from .command_text import CommandText

#: For each variable: the value that it had, and the variant's.
_KEY = "_CONDBUILD_CHANGES"
UNSET = object()

_FLAG_LISTS = re.compile(r"[A-Z]*FLAGS|CPPDEFINES|LIBS|LIBPATH|RPATH|FRAMEWORKS")


class Marked(CommandText):
    """Text that is known by its type."""

    def split(self, sep: str | None = None, maxsplit: SupportsIndex = -1) -> list[str]:
        """SCons splits a string of flags into words, and each is still marked."""
        words = super().split(sep, maxsplit)
        return words if sep else [type(self)(word) for word in words]


class OfVariant(Marked):
    """Set for one variant, by condbuild or by a plugin."""


class _NotForHost(Marked):
    """Given by `env.When`, which would not give it to the host."""


def assign(env: Env, values: Mapping[str, object]) -> None:
    """`UNSET` removes a variable."""
    changes = dict(env.get(_KEY, {}))
    for name, value in values.items():
        before = env.get(name, UNSET)
        _put(env, name, after := _with_marks(before, value))
        changes[name] = changes[name][0] if name in changes else before, semi_deepcopy(after)
    env[_KEY] = changes


def _put(env: Env, name: str, value: object) -> None:
    if value is not UNSET:
        env[name] = value
    elif name in env:
        tools.remove_variable(env, name)


def export(env: Env, values: Mapping[str, str]) -> None:
    """Pass environment variables to commands, unless the script passes its own."""
    if values:
        assign(env, {"ENV": {**values, **env["ENV"]}})


def overrule(env: Env, name: str, value: object) -> None:
    """Replace what the script has set for this variant. The script's value comes back with `undo`."""
    if not isinstance(env.get(name), OfVariant):
        env[_KEY] = {key: change for key, change in env[_KEY].items() if key != name}
    assign(env, {name: value})


@contextmanager
def recorded(env: Env) -> Iterator[None]:
    """Count whatever is changed meanwhile as the variant's."""
    before = semi_deepcopy_dict(env.Dictionary(), ["BUILDERS"])
    yield
    changes = dict(env[_KEY])
    for name in (before.keys() | env.Dictionary().keys()) - {"BUILDERS", _KEY}:
        old, new = before.get(name, UNSET), env.get(name, UNSET)
        if old != new or (isinstance(new, str) and new is not old):
            if new is not UNSET:
                env[name] = new = _with_marks(old, new)
            changes[name] = changes[name][0] if name in changes else old, semi_deepcopy(new)
    env[_KEY] = changes
    keep_marks_true(env)


def undo(env: Env) -> None:
    """Take the variant out of an environment. What the script has changed since stays."""
    for name in env.get(_KEY, {}):
        _put(env, name, without_variant(env, name))
    env[_KEY] = {}


def without_variant(env: Env, name: str) -> object:
    """The value that `undo` would give a variable."""
    now, change = env.get(name, UNSET), env.get(_KEY, {}).get(name)
    return _reverted(now, *change) if change else now


def not_for_host(value: object, hosts: object) -> object:
    """A result of `env.When`, such that `drop_not_for_host` knows it again. The host would get `hosts`."""
    shared = _items(hosts)
    for item in _items(value):
        # A node can carry no mark in its type.
        if nodes.is_path(item) and item not in shared:
            notes_on(item).is_not_for_host = True
    if is_list(value):
        return type(value)([item if item in shared else _marked(item, _NotForHost) for item in value])
    return value if value == hosts else _marked(value, _NotForHost)


def drop_not_for_host(env: Env) -> None:
    """Remove what `env.When` gave from the flags and libraries."""

    def stays(item: object) -> bool:
        return not (notes_on(item).is_not_for_host if nodes.is_path(item) else _has_mark(item, _NotForHost))

    for name in filter(_FLAG_LISTS.fullmatch, list(env.Dictionary())):
        items = _items(env[name])
        if not all(map(stays, items)):
            env[name] = _like(env[name], list(filter(stays, items)))


def _with_marks(old: object, new: object) -> object:
    """`new`, in which whatever `old` did not have is the variant's."""
    if is_dict(new):
        known = old if is_dict(old) else {}
        return {
            key: item if known.get(key, UNSET) == item else _marked(item, OfVariant)
            for key, item in new.items()
        }
    if not is_list(new):
        return _marked(new, OfVariant)
    unseen = _items(old)
    return _like(new, [item if _take(unseen, item) else _marked(item, OfVariant) for item in new])


def _reverted(now: object, before: object, after: object) -> object:
    if _is_same(now, after):
        return semi_deepcopy(before)
    if is_dict(now) and is_dict(after):
        return _reverted_entries(now, before if is_dict(before) else {}, after)
    if is_list(now) and after is not UNSET:
        return _like(now, _reverted_items(list(now), _items(before), _items(after)))
    text = "" if before is UNSET else before
    if isinstance(now, str) and isinstance(text, str) and isinstance(after, str) and after not in ("", now):
        # The script has put something around it, as in "ccache " + env["CC"], or added to a PATH.
        return re.sub(rf"(?<![^\s:;]){re.escape(after)}(?![^\s:;])", lambda _: text, now, count=1)
    return now


def _reverted_entries(
    now: dict[object, object], before: dict[object, object], after: dict[object, object]
) -> dict[object, object]:
    values = {
        key: _reverted(now.get(key, UNSET), before.get(key, UNSET), after.get(key, UNSET))
        for key in {**before, **now}
    }
    return {key: value for key, value in values.items() if value is not UNSET}


def _reverted_items(now: list[object], before: list[object], after: list[object]) -> list[object]:
    kept = [item for item in now if not _has_mark(item, OfVariant)]
    removed = list(before)
    for item in after:
        if not _has_mark(item, OfVariant) and not _take(removed, item):
            _take(kept, item)  # a node, which carries no mark
    if after and not any(item in now for item in after):
        return kept  # the script has replaced the whole list
    for item in removed:
        earlier = [other for other in before[: before.index(item)] if other in kept]
        kept.insert(kept.index(earlier[-1]) + 1 if earlier else 0, item)
    return kept


def _is_same(now: object, after: object) -> bool:
    if isinstance(after, str):
        return now is after
    if is_dict(now) and is_dict(after):
        return now.keys() == after.keys() and all(_is_same(now[key], after[key]) for key in now)
    if (is_list(now) and is_list(after)) or (isinstance(now, tuple) and isinstance(after, tuple)):
        return len(now) == len(after) and all(map(_is_same, now, after))
    return bool(now is after or now == after)


def keep_marks_true(env: Env) -> None:
    """For an environment whose lists may get marked items, and whose clones may be for other variants."""
    tools.around_methods(env, ("AppendUnique", "PrependUnique", "MergeFlags"), _adding_once)


def _adding_once(
    add: Callable[[], object], env: Env, arguments: Sequence[object], keywords: Mapping[str, object]
) -> object:
    """Of two equal items SCons keeps one. If either was given to every variant, so is that one."""
    plain = {
        name: [
            item for item in (*_items(env[name]), *_items(keywords.get(name))) if not _has_mark(item, Marked)
        ]
        for name in env.Dictionary()
        if name in keywords or (not keywords and _FLAG_LISTS.fullmatch(name))
    }
    result = add()
    for name, given in plain.items():
        items = env[name] if is_list(env[name]) else []
        for index, item in enumerate(list(items)):
            if _has_mark(item, Marked) and item in given and list(items).count(item) == 1:
                items[index] = given[given.index(item)]
    return result


def _marked(value: object, mark: type[Marked]) -> object:
    if isinstance(value, str):
        return value if isinstance(value, mark) else mark(value)
    if type(value) is list or type(value) is tuple:
        return type(value)(_marked(item, mark) for item in value)
    if type(value) is dict:
        return {_marked(key, mark): item for key, item in value.items()}
    return value


def _has_mark(item: object, mark: type[Marked]) -> bool:
    if isinstance(item, list | tuple | dict):
        return any(_has_mark(part, mark) for part in item)
    return isinstance(item, mark)


def _items(value: object) -> list[object]:
    if value is UNSET or value is None:
        return []
    if is_dict(value):
        return list(value.items())
    return list(value) if is_list(value) else [value]


def _like(model: object, items: list[object]) -> object:
    if is_dict(model):
        return dict(cast("list[tuple[object, object]]", items))
    return type(model)(items) if is_list(model) else CLVar(items)


def _take(items: list[object], item: object) -> bool:
    """Remove an item from a list, if it is there."""
    found = item in items
    if found:
        items.remove(item)
    return found
