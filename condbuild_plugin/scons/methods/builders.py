"""What happens around each builder call of a condbuild environment."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import cast

from SCons.Errors import UserError
from SCons.Node import NodeList
from SCons.Node.FS import Base, Entry, File
from SCons.Util import flatten

from ...core.errors import CondbuildError
from ..compiling import guards, resources
from ..compiling.windows import link_through_import_libraries, side_files
from ..environment import conventions, variables
from ..environment.literals import without_signatures
from ..internals import Builder, Env, Layer, Node, builders, notes_on
from ..internals.builders import CreateNodes, Declare, ObjectsAlike, Sources
from ..internals.configure import is_check
from ..kinds import LINKED, OBJECTS, Kind
from ..messages import calling_line, stop, stops_build, warn
from ..overlay.overlay import Overlay
from ..places import InOverlay
from ..state import Binding, Build, Run, binding_of
from . import configure, globs, placement
from .common_targets import Call, CommonTargets

#: A builder, an environment, and the suffix of a source.
_Key = tuple[int, int, str]


#: What a builder gives. Unlike a list, it prints its nodes' paths.
_node_list: Callable[[list[Node]], list[Node]] = NodeList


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
        #: Known within one call of a script.
        self._alike: dict[_Key, tuple[ObjectsAlike, Build, Kind] | None] = {}
        self._tools, self._outside = CommonTargets(), CommonTargets()
        builders.around_calls(self._call, Layer.BUILDERS)
        builders.around_creating_nodes(self._create_nodes)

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
        if own and own.build.place.moves_targets:
            tools = reading.build.own_tools
            if tools and own.build.is_helper and not is_check(builder, env):
                return replace(own, build=tools)
            return own
        if self._kind(builder, env) is None:
            return own if is_check(builder, env) else reading
        self._object_to_older_environment(own, reading)
        return None

    def _object_to_older_environment(self, own: Binding | None, reading: Binding) -> None:
        """Inside a matrix, something is compiled or linked with an environment that is not the variant's."""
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

    def _call(self, call: Declare, builder: Builder, env: Env, target: object, source: Sources) -> list[Node]:
        only = _one_file(source) if self._nested and target is None else None
        key = (id(builder), id(env), only.suffix) if only else None
        if only and key and (made := self._declare_alike(key, only)):
            return _node_list([made])
        binding = self._binding(builder, env)
        owner = binding or self._run.reading
        if owner is None:
            return call(source)
        kind = self._kind(builder, env)

        def declare(sources: Sources) -> list[Node]:
            made = _declare(call, sources, owner.build, kind)
            if key and key not in self._alike:
                self._note_alike(key, binding, kind, made, sources)
            # Side files are targets, but `env.SharedLibrary(...)` gives one thing to link on every platform.
            return _node_list([node for node in made if not notes_on(node).is_side_file])

        if is_check(builder, env):
            return _declare_check(call, binding, env, kind, source)
        if self._nested or binding is None:
            return declare(source)
        self._warn_if_no_sources(target, kind, source)
        try:
            with self._nesting():
                return self._outermost(binding, env, kind, source, declare)
        except _NotSharedError:
            self._build_tools_apart()
        return self._call(call, builder, env, target, source)

    def _warn_if_no_sources(self, target: object, kind: Kind | None, source: Sources) -> None:
        if kind and kind not in OBJECTS and not flatten(source or []):
            globs.warn_of_no_sources(self._run, target, kind)

    @contextmanager
    def _nesting(self) -> Iterator[None]:
        """Around a script's call, in which SCons calls further builders for the objects."""
        self._nested = True
        try:
            yield
        finally:
            self._nested = False
            self._alike.clear()

    def _note_alike(
        self, key: _Key, binding: Binding | None, kind: Kind | None, made: list[Node], sources: Sources
    ) -> None:
        """After the first call for one source: whether the further ones can be declared in the same way."""
        if kind is None or kind not in OBJECTS or len(made) != 1:
            return
        self._alike[key] = None
        if binding is None or binding.build.is_helper or not binding.build.place.ownership:
            return
        if made[0].sources == sources and (objects := ObjectsAlike.following(made[0])):
            self._alike[key] = objects, binding.build, kind

    def _declare_alike(self, key: _Key, source: Node) -> Node | None:
        """Most calls are those for a program's objects, and SCons takes long over each."""
        alike = self._alike.get(key)
        if alike is None:
            return None
        objects, build, kind = alike
        source = build.place.source(source)
        made = objects.declare(source, build.place.files.own_folder(source.dir))
        if made:
            build.targets[made] = kind
        return made

    @stops_build
    def _outermost(
        self, binding: Binding, env: Env, kind: Kind | None, source: Sources, declare: Declare
    ) -> list[Node]:
        with binding.entered():
            if kind is None or not source:
                return declare(source)
            binding.build.start()
            source, compiled = resources.compile_apart(env, binding, globs.drop_globbed(binding, source))
            if kind in OBJECTS:
                return _node_list([*(declare(source) if source else ()), *compiled])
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
        assert isinstance(tools.place, InOverlay)
        tools.place.lay_over([shared.place, reading.build.place])

    def _create_nodes(
        self, original: CreateNodes, builder: Builder, env: Env, target: object, source: object
    ) -> tuple[list[Node], list[Node]]:
        binding = self._binding(builder, env)
        # Builders of an environment without the tool keep its names and commands, and go into the variant's
        # folder.
        owner = binding or self._run.reading
        if owner is None or variables.is_plain(owner) or is_check(builder, env):
            return original(builder, env, target, source)
        kind, place = self._kind(builder, env), owner.build.place
        target, sources = placement.nodes_for(builder, env, target, source, place, kind if binding else None)
        made, sources = original(builder, env, target, sources)
        made = list(map(place.declared, made))
        if binding and kind in LINKED and not conventions.is_msvc(env):
            made = [*made, *side_files(env, binding, kind, made, sources)]
        if isinstance(place, InOverlay) and made and isinstance(made[0], Base):
            self._share(owner.build, place.overlay, builder, env, made, sources)
        return made, sources

    def _share(
        self,
        build: Build,
        overlay: Overlay,
        builder: Builder,
        env: Env,
        made: list[Node],
        sources: list[Node],
    ) -> None:
        """Note a call whose targets other variants may declare too, and end it if one has."""
        is_outside = not made[0].is_under(overlay.root)
        if not is_outside and not build.is_helper:
            return
        asker = self._run.reading.build if self._run.reading else build
        folder = asker.place.files.own_folder(env.fs.getcwd())
        call = Call(asker, builder, env, self._kind(builder, env), made, sources, folder)
        if is_outside:
            self._share_outside(call, overlay)
        else:
            self._share_tool(call, build)

    def _share_outside(self, call: Call, overlay: Overlay) -> None:
        for node in call.made:
            self._run.overlays.declarers.setdefault(node, []).append(overlay.files)
        first = self._outside.first_asker(call)
        self._outside.add(call)
        if first not in (None, call.asker):
            raise _DeclaredError(call.made)

    def _share_tool(self, call: Call, tools: Build) -> None:
        first, is_repeated = self._tools.first_asker(call), self._tools.is_repeated(call)
        differs = first not in (None, call.asker) and not is_repeated
        if tools is call.asker.own_tools:
            call = replace(call, asker=tools)
        elif self._run.reading and (call.own_input() or differs):
            raise _NotSharedError
        self._tools.add(call)
        if is_repeated or first not in (None, call.asker):
            raise _DeclaredError(call.made)


def _declare(call: Declare, sources: Sources, build: Build, kind: Kind | None) -> list[Node]:
    """Make a builder call, and record its targets as a build's."""
    try:
        made = call(sources)
    except _DeclaredError as declared:
        made = declared.nodes
    except UserError as error:
        # For a target with two actions, SCons quotes their signatures.
        error.args = (without_signatures(str(error), build.setup.run.only_in_signatures),)
        raise
    for node in made:
        # An alias is no variant's own: several may add to it.
        if isinstance(node, Base):
            build.targets.setdefault(node, kind)
    return made


def _declare_check(
    call: Declare, binding: Binding | None, env: Env, kind: Kind | None, source: Sources
) -> list[Node]:
    """The same for a step of a configure check, which is no target of the build."""
    if binding and source and kind in OBJECTS:
        guards.before_check(env, source)
    made = call(source)
    if binding and made:
        configure.note_check(binding.build, made, kind)
    return made


def _one_file(source: Sources) -> Node | None:
    is_one = type(source) is list and len(source) == 1 and type(source[0]) in (File, Entry)
    return cast("list[Node]", source)[0] if is_one else None
