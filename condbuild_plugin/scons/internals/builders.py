"""How SCons's builders read their arguments."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from types import CodeType
from typing import Any, cast

import SCons.Action
import SCons.Defaults
import SCons.Executor

from .nodes import child, node_in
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


class ObjectsAlike:
    """Declares more objects the way that SCons has just declared one, without its work for each name."""

    def __init__(self, model: Node, suffix: str) -> None:
        raw = self._model = cast(Any, model)
        self._prefix = raw.builder.get_prefix(raw.env, raw.sources)
        self._suffix = raw.builder.get_suffix(raw.env, raw.sources)
        self._source_suffix = suffix

    @classmethod
    def following(cls, model: Node) -> ObjectsAlike | None:
        """None if a script's emitter, names or batches could treat the next source otherwise."""
        raw = cast(Any, model)
        builder, suffix = raw.builder, raw.sources[0].suffix
        emitter = builder.emitter.get(suffix) if isinstance(builder.emitter, dict) else None
        texts = [
            text
            for each in (builder.prefix, builder.suffix)
            for text in (each.values() if isinstance(each, dict) else [each])
        ]
        actions = getattr(builder.action, "generator", None)
        is_plain = (
            emitter in (SCons.Defaults.StaticObjectEmitter, SCons.Defaults.SharedObjectEmitter)
            and all(isinstance(text, str) for text in texts)
            and isinstance(actions, dict)
            and isinstance(actions.get(suffix), SCons.Action.LazyAction)
            and all(each[0] == "." and each.count(".") == 1 for each in builder.src_suffixes(raw.env))
            and not (builder.multi or raw.get_executor().builder_kw)
            and not builder.action.batch_key(raw.env, [model], raw.sources)
        )
        return cls(model, suffix) if is_plain else None

    def declare(self, source: Node, folder: Node) -> Node | None:
        """None if SCons has a node of the object's name already."""
        name = f"{self._prefix}{source.name.removesuffix(self._source_suffix)}{self._suffix}"
        if os.sep in name or "/" in name or child(folder, name):
            return None
        model, node = self._model, node_in(folder, name)
        target = cast(Any, node)
        target.attributes.shared = model.attributes.shared
        target.cwd = model.cwd
        target.builder_set(model.builder)
        target.env_set(model.env)
        target.add_source([source])
        target.set_executor(
            SCons.Executor.Executor(model.builder.action, model.env, [], [node], [source], {})
        )
        target.set_explicit(model.builder.is_explicit)
        return node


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
