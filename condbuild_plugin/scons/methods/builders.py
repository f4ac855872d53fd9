"""What happens around each builder call of a condbuild environment."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from SCons.Node import NodeList
from SCons.Node.Alias import Alias
from SCons.Node.FS import Base, Dir
from SCons.Util import flatten

from ...core.errors import CondbuildError
from ..checkout.placement import Placement
from ..compiling import guards, resources
from ..compiling.windows import link_through_import_libraries, side_files
from ..environment import conventions, variables
from ..environment.variables import is_plain
from ..internals import patches
from ..internals.patches import Builder, Env, Node
from ..messages import calling_line, stop, stops_build, warn
from ..state import LINKED, OBJECTS, Binding, Kind, Run, binding_of
from . import globs


class _DeclaredError(Exception):
    """An earlier variant has declared this target: a tool for the host, or a file outside the project."""

    def __init__(self, nodes: list[Node]) -> None:
        self.nodes = nodes


class Builders:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._warned = False
        self._kinds: dict[int, tuple[Builder, Kind | None]] = {}
        self._nested = False
        patches.around_builder_calls(self._call)
        patches.around_node_creation(self._create_nodes)

    def _kind(self, builder: Builder, env: Env) -> Kind | None:
        if id(builder) not in self._kinds:
            named = ((kind, env["BUILDERS"].get(kind.value)) for kind in Kind)
            kind = next((k for k, known in named if getattr(known, "builder", known) is builder), None)
            self._kinds[id(builder)] = builder, kind
        return self._kinds[id(builder)][1]

    def _binding(self, builder: Builder, env: Env) -> Binding | None:
        """Whose target this is. Inside a matrix, scripts also use global builders and older environments."""
        own = binding_of(env)
        if self._run.reading is None or (own and own.build.placement):
            return own
        if self._kind(builder, env) is None:
            return own if _is_configure_check(builder, env) else self._run.reading
        name = self._run.reading.variant.name
        if own:
            message = f"this environment was made before env.Matrix, so it does not build for {name}"
            hint = "use the env that Matrix passes, or clone that; for a tool of the build, env.ForHost()"
            raise stop(CondbuildError(message, hint=hint).at(*calling_line()))
        if not self._warned and self._run.reading.variant != self._run.reading.setup.host:
            self._warned = True
            message = f"this environment has not loaded condbuild, so it builds for this machine, not {name}"
            hint = 'use the env that Matrix passes, or call Tool("condbuild") on this one'
            warn(str(CondbuildError(message, hint=hint).at(*calling_line())))
        return None

    def _call(
        self, original: Callable[..., Any], builder: Builder, env: Env, target: Any, source: Any, *rest: Any
    ) -> Any:
        binding = self._binding(builder, env)
        if binding is None:
            return original(builder, env, target, source, *rest)
        kind = self._kind(builder, env)
        if _is_configure_check(builder, env):
            if kind in OBJECTS:
                variables.enforce(env)
                guards.before_check(env, binding, source)
            return original(builder, env, target, source, *rest)

        def declare(sources: Any) -> Any:
            try:
                nodes = original(builder, env, target, sources, *rest)
            except _DeclaredError as declared:
                nodes = NodeList(declared.nodes)
            for node in nodes:
                # An alias is no variant's own: several may add to it.
                if isinstance(node, Base):
                    binding.build.targets.setdefault(node, kind)
            # Side files are targets, but `env.SharedLibrary(...)` gives one thing to link on every platform.
            return NodeList([node for node in nodes if not hasattr(node.attributes, "condbuild_side_file")])

        if self._nested:
            return declare(source)
        self._nested = True
        try:
            return self._outermost(binding, env, kind, source, declare)
        finally:
            self._nested = False

    @stops_build
    def _outermost(
        self, binding: Binding, env: Env, kind: Kind | None, source: Any, declare: Callable[[Any], Any]
    ) -> Any:
        with globs.working_folder(binding):
            if kind is None or not source:
                return declare(source)
            binding.build.start()
            source, compiled = resources.compile_apart(env, binding, globs.drop_globbed(binding, source))
            if kind in OBJECTS:
                return NodeList([*(declare(source) if source else ()), *compiled])
            return declare(link_through_import_libraries([*source, *compiled]))

    def _create_nodes(
        self, original: Callable[..., Any], builder: Builder, env: Env, target: Any = None, source: Any = None
    ) -> Any:
        binding = self._binding(builder, env)
        if binding is None or is_plain(binding) or _is_configure_check(builder, env):
            return original(builder, env, target, source)
        kind, placement = self._kind(builder, env), binding.build.placement
        sources = patches.source_nodes(builder, env, source)
        if placement:
            for_alias = any(isinstance(node, Alias) for node in flatten([target]))
            sources = [placement.source(node, for_alias=for_alias) for node in sources]
        if target is not None:
            # SCons takes the ".2" of "app-1.2" for a suffix, and would add no ".exe".
            named = kind is not None and kind not in OBJECTS
            target = patches.target_nodes(builder, env, target, sources, force_suffix=named)
            target = [placement.target(node) for node in target] if placement else target
        elif placement and sources and _escapes(sources[0], placement):
            target = [_named_after(builder, env, placement, sources)]
        if placement and target and _is_anothers(target[0], binding):
            if target[0].sources != sources:
                binding.build.conflicts[target[0]] = CondbuildError(
                    f"several variants would build {target[0]}",
                    hint="ask for one variant, or put $CONDBUILD_VARIANT in the path",
                )
            raise _DeclaredError(target)
        made, sources = original(builder, env, target, sources)
        if placement:
            made = [placement.target(node) for node in made]
        if kind in LINKED and not conventions.is_msvc(env):
            made = [*made, *side_files(env, binding, kind, made[0])]
        if binding.build.is_helper and _declared_alike(builder, env, made, sources):
            raise _DeclaredError(made)
        return made, sources


def _is_configure_check(builder: Builder, env: Env) -> bool:
    return bool(env.get("SCONF_NODE")) or builder is env["BUILDERS"].get("SConfSourceBuilder")


def _is_anothers(target: Node, binding: Binding) -> bool:
    """Whether another variant has declared a target that stays outside the variants' folders."""
    if not isinstance(target, Base) or isinstance(target, Dir) or not target.is_derived():
        return False
    session = binding.run
    return session.placements.owner(target.dir) is None and session.has_variant_with(
        target, besides=binding.build
    )


def _escapes(source: Node, placement: Placement) -> bool:
    return isinstance(source, Base) and placement.twin_folder(source.dir) is not source.dir


def _named_after(builder: Builder, env: Env, placement: Placement, sources: list[Node]) -> Node:
    prefix, suffix = builder.get_prefix(env, sources), builder.get_suffix(env, sources)
    stem = builder.splitext(sources[0].name, env)[0]
    return placement.twin_folder(sources[0].dir).Entry(f"./{prefix}{stem}{suffix}")


def _declared_alike(builder: Builder, env: Env, made: list[Node], sources: list[Node]) -> bool:
    if not made or not all(node.has_explicit_builder() and node.sources == sources for node in made):
        return False
    before = made[0].builder.action.get_contents(made, sources, made[0].env)
    return bool(before == builder.action.get_contents(made, sources, env))
