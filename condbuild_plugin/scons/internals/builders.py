"""How SCons's builders read their arguments."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator
from types import CodeType
from typing import cast

import SCons.Action
import SCons.Defaults
import SCons.Executor

from .nodes import child, node_in
from .patches import Function, Layer, Patch
from .protocols import Builder, Env, Node
from .raw import (
    RawBuilder,
    RawEnv,
    RawNode,
)

#: The `source` argument of a builder call, which SCons has made a list: of names, nodes and further lists.
Sources = list[object] | None
#: A builder call, which takes its `source` argument and gives the targets.
Declare = Callable[[Sources], list[Node]]
#: Turns a call's `target` and `source` into nodes, and runs the emitters.
CreateNodes = Callable[[Builder, Env, object, object], tuple[list[Node], list[Node]]]


def around_calls(
    wrapper: Callable[[Declare, Builder, Env, object, Sources], list[Node]], layer: Layer
) -> None:
    """`wrapper(declare, builder, env, target, source)` is each builder call, for a program's objects too."""

    def around(original: Function) -> Function:
        def execute(
            builder: Builder, env: Env, target: object, source: Sources, *rest: object, **named: object
        ) -> list[Node]:
            return wrapper(
                lambda sources: original(builder, env, target, sources, *rest, **named),
                builder,
                env,
                target,
                source,
            )

        return execute

    Patch.BUILDER_CALL.replace(around, layer)


def around_creating_nodes(
    wrapper: Callable[[CreateNodes, Builder, Env, object, object], tuple[list[Node], list[Node]]],
) -> None:
    def around(original: CreateNodes) -> Function:
        def create(builder: Builder, env: Env, target: object = None, source: object = None) -> object:
            return wrapper(original, builder, env, target, source)

        return create

    Patch.BUILDER_NODES.replace(around)


def is_named(builder: Builder, env: Env, name: str) -> bool:
    """Whether this is the builder that an environment has under a name."""
    known = env["BUILDERS"].get(name)
    return getattr(known, "builder", known) is builder


def installs(builder: Builder) -> bool:
    """Whether this is the builder behind `Install`, `InstallAs` or `InstallVersionedLib`."""
    return str(getattr(builder, "name", "")).startswith("Install")


def source_nodes(builder: Builder, env: Env, source: object) -> list[Node]:
    """The nodes that a builder makes of its `source` argument."""
    raw, raw_env = cast(RawBuilder, builder), cast(RawEnv, env)
    names = raw._adjustixes(source, None, raw.get_src_suffix(env))
    return list(raw_env.arg2nodes(names, raw_env.get_factory(raw.source_factory)))


def target_nodes(
    builder: Builder, env: Env, target: object, sources: list[Node], *, force_suffix: bool
) -> list[Node]:
    """The nodes that a builder makes of its `target` argument."""
    raw, raw_env = cast(RawBuilder, builder), cast(RawEnv, env)
    prefix, suffix = raw.get_prefix(env, sources), raw.get_suffix(env, sources)
    names = raw._adjustixes(target, prefix, suffix, force_suffix or raw.ensure_suffix)
    return list(
        raw_env.arg2nodes(names, raw_env.get_factory(raw.target_factory), target=names, source=sources)
    )


def default_name(builder: Builder, env: Env, sources: list[Node]) -> str:
    """The name that a builder gives its target when the call names none."""
    raw = cast(RawBuilder, builder)
    stem = raw.splitext(sources[0].name, env)[0]
    return f"{raw.get_prefix(env, sources)}{stem}{raw.get_suffix(env, sources)}"


class ObjectsAlike:
    """Declares more objects the way that SCons has just declared one, without its work for each name."""

    def __init__(self, model: Node, suffix: str) -> None:
        raw = self._model = cast(RawNode, model)
        self._prefix = raw.builder.get_prefix(raw.env, raw.sources)
        self._suffix = raw.builder.get_suffix(raw.env, raw.sources)
        self._source_suffix = suffix

    @classmethod
    def following(cls, model: Node) -> ObjectsAlike | None:
        """None if a script's emitter, names or batches could treat the next source otherwise."""
        raw = cast(RawNode, model)
        suffix = raw.sources[0].suffix
        is_plain = _has_fixed_names(raw.builder, raw.env) and _is_standard_compile(raw.builder, suffix)
        return cls(model, suffix) if is_plain and _is_call_of_its_own(raw) else None

    def declare(self, source: Node, folder: Node) -> Node | None:
        """None if SCons has a node of the object's name already."""
        name = f"{self._prefix}{source.name.removesuffix(self._source_suffix)}{self._suffix}"
        if os.sep in name or "/" in name or child(folder, name):
            return None
        model, node = self._model, node_in(folder, name)
        target = cast(RawNode, node)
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


def _has_fixed_names(builder: RawBuilder, env: Env) -> bool:
    """Whether an object's name is a text, its source's name up to the last dot, and a text."""
    for affix in (builder.prefix, builder.suffix):
        choices = affix.values() if isinstance(affix, dict) else [affix]
        if not all(isinstance(choice, str) for choice in choices):
            return False
    return all(suffix.rfind(".") == 0 for suffix in builder.src_suffixes(env))


def _is_standard_compile(builder: RawBuilder, suffix: str) -> bool:
    """Whether the sources with a suffix get SCons's own emitter, and a command such as $CCCOM."""
    emitters, actions = builder.emitter, getattr(builder.action, "generator", None)
    if not (isinstance(emitters, dict) and isinstance(actions, dict)):
        return False
    standard = SCons.Defaults.StaticObjectEmitter, SCons.Defaults.SharedObjectEmitter
    return emitters.get(suffix) in standard and isinstance(actions.get(suffix), SCons.Action.LazyAction)


def _is_call_of_its_own(target: RawNode) -> bool:
    """Whether a target's builder call is joined with no other, and has no `chdir`."""
    builder = target.builder
    if builder.multi or target.get_executor().builder_kw:
        return False
    return not builder.action.batch_key(target.env, [target], target.sources)


def signature(builder: Builder, env: Env, targets: list[Node], sources: list[Node]) -> bytes:
    """What SCons compares to tell whether a call's action has changed."""
    return bytes(cast(RawBuilder, builder).action.get_contents(targets, sources, env))


def listed_variables(builder: Builder) -> list[str]:
    """The variables that a builder's action says it reads."""
    return list(getattr(cast(RawBuilder, builder).action, "varlist", ()))


def names_in_functions(builder: Builder) -> set[str]:
    """The words in the strings of a script's Python actions. Among them are the variables that those read."""
    return {word for text in _strings(cast(RawBuilder, builder).action) for word in re.findall(r"\w+", text)}


def _strings(holder: object) -> Iterator[str]:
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
