"""`env.Matrix` and `env.ForHost`: clones of an environment, each with a variant and a folder."""

from __future__ import annotations

import atexit
import gc
import inspect
import os
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager

import SCons.Script
from SCons.Node.FS import Base
from SCons.Util import flatten

from ...core.errors import CondbuildError
from ...core.trace import trace
from ...core.variant import Variant
from ...project import matrix as planning
from ...project import one_variant, paths, presets
from ...project.selector import Selector
from ...project.settings import Axes, read_axes
from ...toolchains.base import GccLike, MissingToolchainError
from ...toolchains.finder import UnknownToolchainError
from ..compiling import resources
from ..environment import changes, programs, variables
from ..internals import Env, Node, tools
from ..internals.configure import finish_open_context
from ..internals.script import Leavings, exported_variables
from ..messages import calling_line, complain, stops_build, warn
from ..state import Binding, Build, Setup, bound
from .configure import compare_headers
from .release import checksums_beside

_ALLOCATIONS_PER_COLLECTION = 50_000


def bind(env: Env, build: Build, selector: Selector, origin: Env | None = None) -> None:
    """Make an environment build for one variant, in place of any other."""
    changes.undo(env)
    setup = build.setup
    try:
        toolchain: GccLike | CondbuildError = setup.finder.toolchain(
            build.variant, build.forced_toolchain, host_has_compiler=programs.has_own_compiler(env)
        )
    except MissingToolchainError as error:
        preset = None if build.is_helper else setup.request.preset
        toolchain = presets.explain_platform(setup.project.settings, preset, error)
    except UnknownToolchainError as error:
        if build.place.moves_targets:
            raise
        # A plugin may have it only for the variants of a matrix that is yet to come.
        toolchain, setup.needs_matrix = error, setup.needs_matrix or error
    variables.apply(env, Binding(build, selector, toolchain, origin))
    if tools.under_overrides(env) is None:
        resources.offer_builder(env)


def unbind(env: Env) -> None:
    """Make an environment build as it would without condbuild."""
    variables.withdraw(env)
    if tools.under_overrides(env) is None:
        resources.offer_builder(env)


def configure(env: Env) -> None:
    binding = bound(env)
    plugins = binding.setup.project.plugins
    if plugins.implement("condbuild_configure"):
        with changes.recorded(env):
            plugins.call("condbuild_configure", env=env, variant=binding.variant)


@stops_build
def matrix(env: Env, script: object, **arguments: object) -> dict[str, object]:
    setup = bound(env).setup
    setup.run.before_matrix()
    settings = setup.project.settings
    try:
        if setup.run.reading:
            raise CondbuildError(
                "env.Matrix cannot be called inside a matrix", hint="call it once, at the top"
            )
        axes = read_axes(arguments, "", settings.axes) if arguments else settings.matrix
        script = _function(script) if callable(script) else _script(env, script)
    except CondbuildError as error:
        raise error.at(*calling_line()) from None
    selector = Selector(
        setup.project, tags=setup.request.tags, flags=planning.flags_in_play(axes, setup.request)
    )
    variants = plan(setup, selector, axes)
    setup.run.warnings.in_matrix(selector, axes, variants)
    setup.has_matrix = True
    setup.matrix_flags |= selector.context.flags
    setup.of_default_preset += planning.of_default_preset(selector, axes, setup.host)
    _collect_garbage_seldom()
    results, leavings = {}, Leavings()
    for variant in variants:
        build = setup.run.variant_build(setup, variant)
        with leavings.set_aside():
            results[variant.name] = _read(env, build, selector, script, is_alone=len(variants) == 1)
    leavings.bring_back()
    return results


@stops_build
def for_host(env: Env) -> Env:
    binding = bound(env)
    setup = binding.setup
    # What a script adds for its variant, such as LIBS, would be wrong here and differ between variants.
    clone = (binding.origin or env).Clone()
    if "CPPPATH" in env:
        clone["CPPPATH"] = flatten(env["CPPPATH"])
    changes.drop_not_for_host(clone)
    bind(clone, setup.run.host_build(setup), binding.selector, binding.origin)
    configure(clone)
    return clone


def _collect_garbage_seldom() -> None:
    """Nodes live to the end of the run, and walking them again and again costs a large matrix a sixth."""
    if 0 < gc.get_threshold()[0] < _ALLOCATIONS_PER_COLLECTION:
        gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
        # Python would collect them all once more as it ends.
        atexit.register(gc.freeze)


def plan(setup: Setup, selector: Selector, axes: Axes) -> list[Variant]:
    variants, mailbox = _plan_all(setup, selector, axes), setup.run.mailbox
    if mailbox and mailbox.goal.has_one_variant:
        return [one_variant.pick(selector, axes, variants, setup.request, setup.host, warn)]
    return variants


def _plan_all(setup: Setup, selector: Selector, axes: Axes) -> list[Variant]:
    request = setup.request
    if not request.cover:
        planned = planning.plan(selector, axes, request, setup.host)
        setup.run.warnings.in_plan(selector, axes, request, planned, is_of_matrix=True)
        return planning.shard(planned, request.shard)
    from ...analysis.cover import candidates, cover

    with chdir(setup.project.root):
        sources = selector.sources.read(paths.configured(setup.project))
        planned = candidates(selector, axes, request, setup.host)
        if request.branches:
            from ...branches.plan import plan

            variants = plan(selector, sources, planned, request, axes, warn, setup.host, is_brief=True)
            return planning.shard(variants, request.shard)
        chosen = cover(selector, sources, planned, request, axes)
    if chosen.warning:
        warn(chosen.warning)
    return planning.shard(chosen.variants, request.shard)


def _function(function: Callable[[Env], object]) -> Callable[[Env], object]:
    try:
        inspect.signature(function, follow_wrapped=False).bind("env")
    except TypeError as error:
        message = f"env.Matrix cannot call this function with an environment: {error}"
        raise CondbuildError(message, hint="give it one parameter, as in def build(env)") from None
    except ValueError as error:  # it is not written in Python
        trace("the parameters of %r are not checked: %s", function, error)
    return function


def _script(env: Env, script: object) -> Node:
    if not isinstance(script, str | os.PathLike | Base):
        hint = "for several scripts, give it a function that calls SConscript"
        raise CondbuildError(f"env.Matrix takes one script or one function, not {script!r}", hint=hint)
    node = env.fs.Entry(script if isinstance(script, Base) else env.subst(os.fspath(script))).disambiguate()
    if node.isdir():
        node = node.File("SConscript")
    if not node.rexists() and not node.srcnode().rexists():
        raise CondbuildError(
            f"env.Matrix cannot find the script {node}",
            hint="give it an SConscript, or a function that takes env",
        )
    return node


def _read(
    origin: Env, build: Build, selector: Selector, script: Callable[[Env], object] | Node, *, is_alone: bool
) -> object:
    env = origin.Clone()
    bind(env, build, selector, origin)
    configure(env)
    build.start()
    result = None
    run = build.setup.run
    run.reading = bound(env)
    with run.script_writes.watching(build.variant.name, build.setup.project.build_dir, is_alone=is_alone):
        try:
            with _exported_as(origin, env), build.place.entered(), run.provenance.apart():
                result = script(env) if callable(script) else env.SConscript(script, exports={"env": env})
        except CondbuildError as error:
            if not (build.abandoned and SCons.Script.GetOption("keep_going")):
                raise
            finish_open_context()
            complain(error)
        finally:
            run.reading = None
    compare_headers(build)
    bound(env).findings.last_asked.clear()
    # The checksums are no variant's own, and would make each variant's alias build all the others.
    common = set(map(checksums_beside, run.archives))
    build.results += [node for node in flatten([result]) if isinstance(node, Base) and node not in common]
    origin.Alias(build.variant.name, [build.place.outputs, *build.results])
    return result


@contextmanager
def _exported_as(origin: Env, env: Env) -> Iterator[None]:
    """Let nested scripts import the variant's environment, under `env` and under its origin's names."""
    exports = exported_variables()
    before = {name: value for name, value in exports.items() if name == "env" or value is origin}
    exports.update(dict.fromkeys(("env", *before), env))
    try:
        yield
    finally:
        exports.pop("env", None)
        exports.update(before)
