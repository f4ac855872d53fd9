"""What somebody meant by a variable or an option that is not ours, from the habits of other build tools."""

from __future__ import annotations

import re
import shlex
from collections.abc import Collection

from ..core import flags
from ..core.spelling import near_miss
from . import request
from .project import Project

# In lower case. Their values are platforms or modes.
_FOR_AXES = frozenset(
    {
        "goos",
        "goarch",
        "target",
        "targets",
        "triple",
        "host",
        "platform",
        "system",
        "target_os",
        "target_arch",
    }
    | {"cmake_system_name", "cmake_system_processor", "cross_compile", "cpu", "architecture"}
    | {"cmake_build_type", "build_type", "build", "config", "configuration", "profile"}
)
_PREFIX = r"^(with|enable|use)_"
_FOR_FLAGS = frozenset({"flag", "flags", "feature", "features", "define", "defines"})
_FOR_COMPILERS = frozenset({"cc", "cxx", "cmake_c_compiler", "cmake_cxx_compiler"})
_FOR_TOOLCHAINS = frozenset({"compiler", "compilers", "c_compiler", "cxx_compiler", "toolset"})
_FOR_THE_SCRIPT = frozenset({"cflags", "cxxflags", "cppflags", "ccflags", "ldflags", "linkflags"})
_FOR_THE_SETTINGS = ("build_dir", "build_record", "share_objects", "max_variants", "go_version")


def for_variable(project: Project, name: str, value: str, known_flags: Collection[str]) -> str | None:
    """The way to get what `name=value` was probably meant to do; None if it is nothing of ours."""
    folded = name.lower().replace("-", "_")
    # A variable that the project has renamed or given up is the project's own.
    if name in request.spellings(project.settings) or name in project.settings.words:
        return None
    if flag := _flag_named(project, name, known_flags):
        return _set_flag(project, flag, value)
    return (
        _for_misspelling(project, folded, value)
        or _for_other_word(project, folded, value)
        or _for_other_place(project, name, folded)
    )


def _for_misspelling(project: Project, folded: str, value: str) -> str | None:
    """For one of our variables with a slip, or in the plural."""
    ours = request.spellings(project.settings)
    numbered = {form: each for each in ours for form in (f"{each}s", f"{each}es")} | {"tag": "tags"}
    meant = near_miss(folded, ours) or numbered.get(folded, "")
    # One slip also makes `shared=` of `shard=`, so a shard has to look like one.
    if meant in ours and (ours[meant] != "shard" or folded == meant or re.fullmatch(r"\d+/\d+", value)):
        return f"did you mean {meant!r}? Then {_write(meant, value)}"
    return None


def _for_other_word(project: Project, folded: str, value: str) -> str | None:
    """For another tool's name of one of our variables."""
    if folded in _FOR_FLAGS:
        return _write(project.spelled("d"), value.replace(" ", ",") or "FLAG")
    if folded in _FOR_AXES and (spelling := request.spelling_of(project, value)):
        return f"write {spelling}"
    if folded in project.platforms.modes and flags.is_on(value):
        return _write(project.spelled("mode"), folded)
    if folded in _FOR_TOOLCHAINS and value in ("gcc", "clang", "zig", *project.settings.toolchains):
        return _write(project.spelled("toolchain"), value)
    return None


def _for_other_place(project: Project, name: str, folded: str) -> str | None:
    """For what belongs into the script or the settings."""
    if folded in _FOR_COMPILERS | _FOR_TOOLCHAINS:
        toolchain = project.spelled("toolchain")
        return f"name the compiler under [toolchains.NAME] in condbuild.toml, and pass {toolchain}=NAME"
    if folded in _FOR_THE_SCRIPT:
        variable = {"ldflags": "LINKFLAGS"}.get(folded, name.upper())
        return f'in the script, write env.Append({variable}=ARGUMENTS.get("{name}", "").split())'
    if setting := next((key for key in _FOR_THE_SETTINGS if folded in (key, key.replace("_", ""))), None):
        return f"set {setting} in condbuild.toml"
    return None


def for_option(project: Project, option: str, following: str, known_flags: Collection[str]) -> str | None:
    """The same for an option such as `-DSSL` or `--target x86_64-linux-gnu`, and the argument after it."""
    if option.startswith("-D"):
        name, value = flags.split(option[2:] or following)
        hint = for_variable(project, name, value, known_flags)
        return hint or _set_flag(project, name.lower() or "FLAG", value)
    name, equals, _ = option.lstrip("-").replace("-", "_").partition("=")
    if equals:
        value = option.partition("=")[2]
    elif name in project.platforms.modes:
        value = flags.ON
    else:
        value = following
    if name in request.spellings(project.settings):
        return _write(name, value)
    return for_variable(project, name, value, known_flags)


def _flag_named(project: Project, name: str, known_flags: Collection[str]) -> str | None:
    """The flag that has this macro, or this name but for letter case, `-`, `_` and a prefix like `with_`."""
    by_macro = {spec.macro: flag for flag, spec in project.settings.flags.items()}
    snake = name.lower().replace("-", "_")
    unprefixed = re.sub(_PREFIX, "", snake)
    exact = (each for each in (snake, unprefixed) if each in known_flags)
    alike = (each for each in sorted(known_flags) if _stems(each) & _stems(snake))
    return by_macro.get(name) or next(exact, None) or next(alike, None)


def _stems(name: str) -> set[str]:
    return {each.replace("_", "") for each in (name, re.sub(_PREFIX, "", name))}


def _set_flag(project: Project, flag: str, value: str) -> str:
    variable, spec = project.spelled("d"), project.settings.flags.get(flag, flags.FlagSpec())
    if not (spec.values or spec.string):
        value = flags.LOOSE_SWITCHES.get(value.lower(), value)
    if spec.values or spec.string or not flags.is_switch(value):
        return _write(variable, f"{flag}={value}")
    if flags.is_on(value):
        return _write(variable, flag)
    if spec.is_boolean:
        return _write(variable, f"{flag}=off")
    return f"a flag is off unless it is passed; to take it out of a matrix, write {variable}={flag}="


def _write(variable: str, value: str) -> str:
    return f"write {shlex.quote(f'{variable}={value}')}"
