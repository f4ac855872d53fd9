"""What happens around each builder call of a condbuild environment."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from SCons.Errors import UserError
from SCons.Node import NodeList
from SCons.Node.Alias import Alias
from SCons.Node.FS import Base, Dir, Entry, File
from SCons.Util import flatten

from ...core.errors import CondbuildError
from ..checkout.checkout import Checkout
from ..compiling import guards, resources
from ..compiling.windows import link_through_import_libraries, side_files
from ..environment import conventions, variables
from ..environment.literals import without_signatures
from ..internals import Builder, Env, Node, Patch, builders, nodes, targets
from ..internals.builders import ObjectsAlike
from ..internals.configure import is_check
from ..messages import calling_line, stop, stops_build, warn
from ..state import LINKED, OBJECTS, Binding, Build, Kind, Run, binding_of
from . import configure, globs
from .common_targets import Call, CommonTargets


class _DeclaredError(Exception):
    """An earlier call has declared these targets: a tool for the host, or a file outside the project."""

    def __init__(self, nodes: list[Node]) -> None:
        self.nodes = nodes


class _NotSharedError(Exception):
    """The variant that is being read needs a tool for the host that differs from the others'."""


class Builders:
    """Filters a call's sources, moves its targets into the variant's folder, and records them."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._warned = False
        self._kinds: dict[int, tuple[Builder, Kind | None]] = {}
        self._nested = False
        #: Within one call of a script, for each builder, environment and suffix of a source.
        self._alike: dict[tuple[int, int, str], tuple[ObjectsAlike, Build, Kind] | None] = {}
        self._tools, self._outside = CommonTargets(), CommonTargets()
        Patch.BUILDER_CALL.wrap(self._call)
        Patch.BUILDER_NODES.wrap(self._create_nodes)

    def conflicts(self) -> Iterator[tuple[Node, CondbuildError]]:
        """The targets that cannot be built once for all the variants that have declared them."""
        yield from self._tools.conflicts(are_tools=True)
        yield from self._outside.conflicts(are_tools=False)

    def _kind(self, builder: Builder, env: Env) -> Kind | None:
        if id(builder) not in self._kinds:
            kind = next((kind for kind in Kind if builders.is_named(builder, env, kind.value)), None)
            self._kinds[id(builder)] = builder, kind
        return self._kinds[id(builder)][1]

    def _binding(self, builder: Builder, env: Env) -> Binding | None:
        """Whose target this is. Inside a matrix, scripts also use global builders and older environments."""
        own, reading = binding_of(env), self._run.reading
        if reading is None:
            return own
        if own and own.build.checkout:
            tools = reading.build.own_tools
            return (
                replace(own, build=tools)
                if tools and own.build.is_helper and not is_check(builder, env)
                else own
            )
        if self._kind(builder, env) is None:
            return own if is_check(builder, env) else reading
        name = reading.variant.name
        if own:
            message = f"this environment was made before env.Matrix, so it does not build for {name}"
            hint = "use the env that Matrix passes, or clone that; for a tool of the build, env.ForHost()"
            raise stop(CondbuildError(message, hint=hint).at(*calling_line()))
        if not self._warned and reading.variant != reading.setup.default_variant:
            self._warned = True
            message = f"this environment has not loaded condbuild, so it builds for this machine, not {name}"
            hint = 'use the env that Matrix passes, or call Tool("condbuild") on this one'
            warn(str(CondbuildError(message, hint=hint).at(*calling_line())))
        return None

    def _call(
        self, original: Callable[..., Any], builder: Builder, env: Env, target: Any, source: Any, *rest: Any
    ) -> Any:
        key = _one_source(builder, env, source) if self._nested and target is None else None
        if (alike := key and self._alike.get(key)) and (made := _declare_alike(*alike, source[0])):
            return NodeList([made])
        binding = self._binding(builder, env)
        kind = self._kind(builder, env) if binding or self._run.reading else None
        if binding and kind in OBJECTS and is_check(builder, env):
            guards.before_check(env, source)
        if is_check(builder, env) or not (owner := binding or self._run.reading):
            made = original(builder, env, target, source, *rest)
            if binding and made:
                configure.note_check(binding.build, made, kind)
            return made

        def declare(sources: Any) -> Any:
            try:
                made = original(builder, env, target, sources, *rest)
            except _DeclaredError as declared:
                made = declared.nodes
            except UserError as error:
                # For a target with two actions, SCons quotes their signatures.
                error.args = (without_signatures(str(error)),)
                raise
            for node in made:
                # An alias is no variant's own: several may add to it.
                if isinstance(node, Base):
                    owner.build.targets.setdefault(node, kind)
            if key and key not in self._alike and kind and kind in OBJECTS and len(made) == 1:
                is_variants = binding and binding.build.checkout and not binding.build.is_helper
                objects = is_variants and made[0].sources == sources and ObjectsAlike.following(made[0])
                self._alike[key] = (objects, owner.build, kind) if objects else None
            # Side files are targets, but `env.SharedLibrary(...)` gives one thing to link on every platform.
            return NodeList([node for node in made if not hasattr(node.attributes, "condbuild_side_file")])

        if self._nested or binding is None:
            return declare(source)
        if kind and kind not in OBJECTS and not flatten(source or []):
            globs.warn_of_no_sources(self._run, target, kind)
        self._nested = True
        try:
            return self._outermost(binding, env, kind, source, declare)
        except _NotSharedError:
            self._build_tools_apart()
        finally:
            self._nested = False
            self._alike.clear()
        return self._call(original, builder, env, target, source, *rest)

    @stops_build
    def _outermost(
        self, binding: Binding, env: Env, kind: Kind | None, source: Any, declare: Callable[[Any], Any]
    ) -> Any:
        with binding.entered():
            if kind is None or not source:
                return declare(source)
            binding.build.start()
            source, compiled = resources.compile_apart(env, binding, globs.drop_globbed(binding, source))
            if kind in OBJECTS:
                return NodeList([*(declare(source) if source else ()), *compiled])
            return declare(link_through_import_libraries([*source, *compiled]))

    @stops_build
    def _build_tools_apart(self) -> None:
        """From here on, the variant's tools go into a folder of their own.

        They see the shared ones, and its files.
        """
        reading = self._run.reading
        assert reading is not None
        shared = self._run.host_build(reading.setup)
        tools = reading.build.own_tools = self._run.host_build(reading.setup, only_for=reading.variant)
        assert tools.checkout and shared.checkout and reading.build.checkout
        tools.checkout.files.others = [shared.checkout.files, reading.build.checkout.files]

    def _create_nodes(
        self, original: Callable[..., Any], builder: Builder, env: Env, target: Any = None, source: Any = None
    ) -> Any:
        binding = self._binding(builder, env)
        # Builders of an environment without the tool keep its names and commands, and go into the variant's
        # folder.
        owner = binding or self._run.reading
        if owner is None or variables.is_plain(owner) or is_check(builder, env):
            return original(builder, env, target, source)
        kind, checkout = self._kind(builder, env), owner.build.checkout
        sources = builders.source_nodes(builder, env, source)
        if checkout:
            is_alias = any(isinstance(node, Alias) for node in flatten([target]))
            sources = [
                _for_alias(checkout, node) if is_alias else checkout.files.generated_for(node)
                for node in sources
            ]
        if target is not None:
            # SCons takes the ".2" of "app-1.2" for a suffix, and would add no ".exe".
            named = binding is not None and kind is not None and kind not in OBJECTS
            further = flatten([target])[1:] if named else []  # such as a DLL's import library
            target = flatten([target])[:1] if further else target
            target = builders.target_nodes(builder, env, target, sources, force_suffix=named)
            target += builders.target_nodes(builder, env, further, sources, force_suffix=False)
            target = [_moved(checkout, node) for node in target] if checkout else target
        elif checkout and sources and isinstance(sources[0], Base):
            target = [
                nodes.entry_in(
                    checkout.layout.own_folder(sources[0].dir), builders.default_name(builder, env, sources)
                )
            ]
        made, sources = original(builder, env, target, sources)
        if checkout:
            made = [_moved(checkout, node) for node in made]
        if binding and kind in LINKED and not conventions.is_msvc(env):
            made = [*made, *side_files(env, binding, kind, made, sources)]
        if checkout and made and isinstance(made[0], Base):
            self._share(owner.build, checkout, builder, env, made, sources)
        return made, sources

    def _share(
        self,
        build: Build,
        checkout: Checkout,
        builder: Builder,
        env: Env,
        made: list[Node],
        sources: list[Node],
    ) -> None:
        """Note a call whose targets other variants may declare too, and end it if one has."""
        reading = self._run.reading
        stays = not made[0].is_under(checkout.root)
        if not stays and not build.is_helper:
            return
        asker = reading.build if reading else build
        folder = asker.checkout.layout.own_folder(env.fs.getcwd()) if asker.checkout else env.fs.getcwd()
        call = Call(asker, builder, env, self._kind(builder, env), made, sources, folder)
        common = self._outside if stays else self._tools
        first, is_repeated = common.first_asker(call), not stays and common.is_repeated(call)
        if stays:
            for node in made:
                self._run.checkouts.declarers.setdefault(node, []).append(checkout.files)
        elif build is asker.own_tools:
            call = replace(call, asker=build)
        elif reading and (call.own_input() or (first not in (None, asker) and not is_repeated)):
            raise _NotSharedError
        common.add(call)
        if is_repeated or first not in (None, call.asker):
            raise _DeclaredError(made)


def _one_source(builder: Builder, env: Env, source: Any) -> tuple[int, int, str] | None:
    """What tells calls for one file apart, as far as the way of declaring goes."""
    is_one = type(source) is list and len(source) == 1 and type(source[0]) in (File, Entry)
    return (id(builder), id(env), source[0].suffix) if is_one else None


def _declare_alike(objects: ObjectsAlike, build: Build, kind: Kind, source: Node) -> Node | None:
    """Most calls are those for a program's objects, and SCons takes long over each."""
    checkout = build.checkout
    assert checkout is not None
    source = checkout.files.generated_for(source)
    made = objects.declare(source, checkout.layout.own_folder(source.dir))
    if made:
        build.targets[made] = kind
    return made


def _moved(checkout: Checkout, node: Node) -> Node:
    """Where a target goes. What the script has said so far of the project's file holds for the variant's."""
    target = checkout.layout.target(node)
    if target is not node and not isinstance(node, Dir):
        targets.copy_marks(node, target)
        targets.move_dependencies(
            node, target, lambda other: isinstance(other, Base) and other.is_under(checkout.root)
        )
    return target


def _for_alias(checkout: Checkout, node: Node) -> Node:
    """All variants add to one alias, so each names its own folder."""
    files = checkout.files
    if isinstance(node, Base) and files.is_seen(node.dir) and files.has_subfolder(node.dir, node.name):
        return checkout.layout.own_folder(node.fs.Dir(node))
    return files.generated_for(node)
