"""Refuses an axis, a mode or a toolchain whose name already means something else."""

from __future__ import annotations

from ..core import axes, flags, platforms
from ..core.errors import CondbuildError
from ..core.platforms import Platforms
from .settings import VARIABLES, Settings

_OUR_WORDS = ("and", "or", "not", "true", "false", "ignore", "host", "cover", "default", "notd")
_MATRIX_ARGUMENTS = ("flags", "variants", "exclude", "script", "env")


def check(settings: Settings, table: Platforms) -> None:
    taken = _tags(settings, table)
    variables = (*VARIABLES, *filter(None, settings.words.values()))
    taken |= dict.fromkeys(variables, "one of condbuild's command-line variables")
    for mode in settings.modes:
        if mode not in platforms.MODES:
            _refuse("mode", mode, taken | dict.fromkeys(platforms.V_BACKENDS, "a backend of V"))
    taken |= dict.fromkeys(table.modes, "a mode")
    taken |= dict.fromkeys(_MATRIX_ARGUMENTS, "an argument of env.Matrix")
    for axis in settings.axes:
        _refuse("axis", axis, taken)
    _check_macros(settings)
    _check_preset_variable(settings)
    for toolchain in settings.matrix.toolchain or ():
        check_toolchain(toolchain, settings, table)


def check_toolchain(name: str, settings: Settings, table: Platforms) -> None:
    """On an axis, a toolchain's name is a tag and a part of a folder's name."""
    taken = _tags(settings, table) | dict.fromkeys(table.modes, "a mode")
    _refuse("toolchain", name, taken | dict.fromkeys(settings.axes, "an axis"))


def _tags(settings: Settings, table: Platforms) -> dict[str, str]:
    return {
        **dict.fromkeys(_OUR_WORDS, "a word of condbuild's own"),
        **dict.fromkeys(settings.flags, "a flag"),
        **dict.fromkeys(table.words, "a platform"),
    }


def _refuse(what: str, name: str, taken: dict[str, str]) -> None:
    if name in taken:
        raise CondbuildError(
            f"the {what} {name!r} has the name of {taken[name]}", hint=f"give the {what} another name"
        )


def _check_preset_variable(settings: Settings) -> None:
    spelled = settings.words.get("preset", "preset")
    others = {*settings.axes, *(settings.words.get(word, word) for word in VARIABLES)}
    if settings.presets and spelled and spelled in others:
        raise CondbuildError(
            f"{spelled}= cannot choose one of [presets], because it is an axis or another variable",
            hint='give the presets another variable, as in words = { preset = "use" }',
        )


def _check_macros(settings: Settings) -> None:
    owners = {
        macro: f"the flag {name!r}"
        for name in settings.flags
        for macro in flags.macros({name: flags.ON}, settings.flags)
    }
    for axis, values in settings.axes.items():
        wanted = [(axis.upper(), f"the axis {axis!r}")]
        wanted += [(axes.suffix(axis, value).upper(), f"{axis}={value}") for value in values]
        for macro, owner in wanted:
            if macro in owners:
                raise CondbuildError(
                    f"{owner} and {owners[macro]} would both define the macro {macro}", hint="rename one"
                )
            owners[macro] = owner
