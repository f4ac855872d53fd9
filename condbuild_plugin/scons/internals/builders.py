"""How SCons's builders read their arguments."""

from __future__ import annotations

import re
from collections.abc import Iterator
from types import CodeType
from typing import Any, cast

import SCons.Action

from .protocols import Builder, Env, Node


def is_named(builder: Builder, env: Env, name: str) -> bool:
    """Whether this is the builder that an environment has under a name."""
    known = env["BUILDERS"].get(name)
    return getattr(known, "builder", known) is builder


def installs(builder: Builder) -> bool:
    """Whether this is the builder behind `Install`, `InstallAs` or `InstallVersionedLib`."""
    return str(getattr(builder, "name", "")).startswith("Install")


def source_nodes(builder: Builder, env: Env, source: Any) -> list[Node]:
    """The nodes that a builder makes of its `source` argument."""
    raw, raw_env = cast(Any, builder), cast(Any, env)
    names = raw._adjustixes(source, None, raw.get_src_suffix(env))
    return list(raw_env.arg2nodes(names, raw_env.get_factory(raw.source_factory)))


def target_nodes(
    builder: Builder, env: Env, target: Any, sources: list[Node], *, force_suffix: bool
) -> list[Node]:
    """The nodes that a builder makes of its `target` argument."""
    raw, raw_env = cast(Any, builder), cast(Any, env)
    prefix, suffix = raw.get_prefix(env, sources), raw.get_suffix(env, sources)
    names = raw._adjustixes(target, prefix, suffix, force_suffix or raw.ensure_suffix)
    return list(
        raw_env.arg2nodes(names, raw_env.get_factory(raw.target_factory), target=names, source=sources)
    )


def default_name(builder: Builder, env: Env, sources: list[Node]) -> str:
    """The name that a builder gives its target when the call names none."""
    raw = cast(Any, builder)
    stem = raw.splitext(sources[0].name, env)[0]
    return f"{raw.get_prefix(env, sources)}{stem}{raw.get_suffix(env, sources)}"


def signature(builder: Builder, env: Env, targets: list[Node], sources: list[Node]) -> bytes:
    """What SCons compares to tell whether a call's action has changed."""
    return bytes(cast(Any, builder).action.get_contents(targets, sources, env))


def listed_variables(builder: Builder) -> list[str]:
    """The variables that a builder's action says it reads."""
    return list(getattr(cast(Any, builder).action, "varlist", ()))


def names_in_functions(builder: Builder) -> set[str]:
    """The words in the strings of a script's Python actions. Among them are the variables that those read."""
    return {word for text in _strings(cast(Any, builder).action) for word in re.findall(r"\w+", text)}


def _strings(holder: Any) -> Iterator[str]:
    if isinstance(holder, str):
        yield holder
    elif isinstance(holder, CodeType):
        for constant in holder.co_consts:
            yield from _strings(constant)
    elif isinstance(holder, SCons.Action.ListAction):
        for action in holder.list:
            yield from _strings(action)
    elif isinstance(holder, SCons.Action.FunctionAction):
        function = holder.execfunction
        if not getattr(function, "__module__", "").startswith(
            ("SCons.Tool", "SCons.Defaults", "SCons.Action")
        ):
            yield from _strings(getattr(function, "__code__", None))
