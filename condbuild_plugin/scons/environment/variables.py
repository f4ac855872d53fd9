"""Sets an environment up for a variant, in a way that can be undone and that scripts cannot upset."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from ...core.variant import flags_on
from ...project.settings import GCC_MODES, Mode
from ...toolchains.host import HOST
from ..internals import Env, tools
from ..state import KEY, Binding, binding_of, bound
from . import changes, commands, compiler_facts, conventions, launcher, packages, programs, run_paths
from .literals import SignatureOnly, literal

_MSVC_MODES = {"debug": Mode(("/Od", "/Z7"), ("/DEBUG",)), "release": Mode(("/O2", "/DNDEBUG"))}
_ADDED_TO_COMMANDS = ("DEFINES", "CCFLAGS", "LATE_CCFLAGS", "LINKFLAGS", "SHLINKFLAGS", "LAUNCHER")


def is_plain(binding: Binding) -> bool:
    """Whether files are named and linked just as SCons would without the tool."""
    return binding.toolchain is HOST and not binding.build.place.moves_targets


def apply(env: Env, binding: Binding) -> None:
    """Set up an environment that has no variant."""
    if KEY not in env:
        conventions.note_loading(env)
    env[KEY] = binding
    variant = binding.variant
    commands.route(env)
    if not binding.build.place.moves_targets and variant != binding.setup.host:
        changes.keep_marks_true(env)
    if binding.toolchain is HOST:
        conventions.back_to_host(env)
    else:
        conventions.apply(env, binding)
    names_libraries = not is_plain(binding) and not (binding.toolchain is HOST and variant.os == "windows")
    defines = binding.setup.project.defines(variant)
    prefix = "/D" if conventions.is_msvc(env) else "-D"
    _set_ours(
        env,
        {
            "CONDBUILD": variant,
            "CONDBUILD_OS": variant.os,
            "CONDBUILD_ARCH": variant.arch,
            "CONDBUILD_VARIANT": variant.name,
            "CONDBUILD_FLAGS": flags_on(variant),
            "CONDBUILD_DEFINES": literal(f"{prefix}{name}={value}" for name, value in defines.items()),
            "_CONDBUILD_DEFINES": "$CONDBUILD_DEFINES",
            "_CONDBUILD_SHLINKFLAGS": conventions.shared_library_flags if names_libraries else [],
        },
    )
    _apply_toolchain(env, binding)
    packages.apply(env, binding)
    if binding.setup.project.settings.libraries:
        from . import libraries

        libraries.apply(env, binding)
    if own := binding.build.place.variables():
        changes.assign(env, own)
    commands.route(env)


def withdraw(env: Env) -> None:
    """Take the variant out of an environment, and give it no other. Its commands keep our empty variables."""
    env[KEY] = None
    changes.undo(env)
    if tools.under_overrides(env) is None:
        conventions.back_to_host(env)
        tools.restore_methods(env)
    for name in [name for name in env.Dictionary() if name.startswith("CONDBUILD")]:
        tools.remove_variable(env, name)
    _set_ours(env, {f"_CONDBUILD_{name}": [] for name in _ADDED_TO_COMMANDS})
    _set_ours(env, {f"_CONDBUILD_{name}": f"${name}" for name in ("ASFLAGS", "ASPPFLAGS")})


def enforce(env: Env) -> None:
    """Make sure that the environment still builds for its variant, whatever the script has set since."""
    called_on = tools.under_overrides(env)
    if called_on is not None and binding_of(called_on):
        enforce(called_on)
    commands.route(env)
    binding = bound(env)
    build, chosen = binding.build, binding.found_toolchain
    if build.has_cxx and chosen:
        complete = binding.setup.finder.with_cxx(binding.variant, chosen, build.forced_toolchain)
        if complete is not chosen:
            env[KEY] = replace(binding, toolchain=complete)
            _apply_toolchain(env, bound(env))
    programs.enforce(env)
    if binding.setup.project.settings.libraries:
        from . import libraries

        libraries.enforce(env)
    if called_on is not None:
        compiler_facts.name_family(env)


def _apply_toolchain(env: Env, binding: Binding) -> None:
    variant, toolchain = binding.variant, binding.found_toolchain
    msvc = conventions.is_msvc(env)
    modes = {**(_MSVC_MODES if msvc else GCC_MODES), **binding.setup.project.settings.modes}
    mode = modes.get(variant.mode or "", Mode())
    ccflags: list[object] = [*literal(mode.ccflags)]
    linkflags: list[object] = [*literal(mode.linkflags)]
    assembling: dict[str, object] = {name: f"${name}" for name in ("ASFLAGS", "ASPPFLAGS")}
    if toolchain and toolchain is not HOST:
        finding, linking = conventions.frameworks(variant.os)
        identity = SignatureOnly(
            partial(toolchain.identity, ("cc", "cxx"), binding.setup.project.root),
            binding.run.only_in_signatures,
        )
        ccflags += [*literal([*toolchain.sysroot_flags, *toolchain.ccflags]), *finding, identity]
        linkflags += [*linking, *literal([*toolchain.sysroot_flags, *toolchain.linkflags]), identity]
        assembling = {name: commands.assembler_flags(toolchain, name) for name in assembling}
        changes.export(env, dict(toolchain.env))
    if binding.setup.project.settings.libraries:
        ccflags.append("$_CONDBUILD_LIBRARY_CCFLAGS")
        linkflags.append("$_CONDBUILD_LIBRARY_LINKFLAGS")
    if binding.setup.project.settings.libraries or binding.build.release_table:
        linkflags.append(run_paths.link_flags)
    _set_ours(
        env,
        {
            "_CONDBUILD_CCFLAGS": ccflags,
            "_CONDBUILD_LATE_CCFLAGS": commands.late_flags if ccflags else [],
            "_CONDBUILD_LINKFLAGS": linkflags,
            "_CONDBUILD_LAUNCHER": literal(launcher.command(binding)),
            **{f"_CONDBUILD_{name}": value for name, value in assembling.items()},
        },
    )
    if env["_CONDBUILD_LAUNCHER"]:
        changes.export(env, launcher.environment())
    if toolchain is not HOST:
        programs.apply(env, binding)
        compiler_facts.name_versions(env)
    compiler_facts.name_family(env)
    programs.name_binary_tools(env, binding)


def _set_ours(env: Env, values: dict[str, object]) -> None:
    """Every variant sets all of these, so they need no undoing."""
    for name, value in values.items():
        env[name] = value
