"""Which preset a command line gets, and what is left of it beside the command line's own variables."""

from __future__ import annotations

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..core.errors import CondbuildError, shown
from ..core.spelling import near_miss, suggestion
from ..core.trace import trace
from .project import Project
from .settings import Settings, file_that_sets

#: Our name for the variable `preset`. No axis can have it, while one may be called `preset`.
WORD = "[presets]"
#: These name what to build so fully that the default preset would only get in their way.
_SETTING_ASIDE = frozenset({"variant", "shard"})


@dataclass(frozen=True)
class Preset:
    name: str
    #: Those that the command line has not replaced.
    variables: tuple[tuple[str, str], ...]
    #: Whether the settings chose it, and not the command line.
    is_default: bool
    #: Its `arch=` beside a typed `os=`, or the reverse: half of a platform that nobody may have meant.
    half: str | None = None


def variable(settings: Settings) -> str | None:
    """What the project calls `preset=`. Without presets, that name is free for its script or an axis."""
    return settings.words.get("preset", "preset") if settings.presets else None


def chosen(
    project: Project, given: Sequence[tuple[str, str]], ours: Mapping[str, str], *, picks_variants: bool
) -> Preset | None:
    """The preset for a command line's variables. `ours` maps their spellings to our names for them."""
    settings = project.settings
    typed = {ours[spelled]: value for spelled, value in given if spelled in ours}
    is_default = WORD not in typed
    if is_default and (picks_variants or _SETTING_ASIDE & typed.keys()):
        return None
    name = typed.get(WORD, settings.preset)
    if not name:
        return None
    if name not in settings.presets:
        raise _unknown(project, name, is_default=is_default)
    for spelled, _ in settings.presets[name]:
        if ours.get(spelled, WORD) == WORD:
            raise blame(project, name, _not_for_a_preset(spelled, ours))
    kept = tuple(pair for pair in settings.presets[name] if ours[pair[0]] not in typed)
    trace("the preset %s adds %s", name, kept)
    other = {"arch": "os", "os": "arch"}
    half = next((spelled for spelled, _ in kept if other.get(ours[spelled]) in typed), None)
    return Preset(name, kept, is_default, half)


def explain_platform(settings: Settings, preset: Preset | None, error: CondbuildError) -> CondbuildError:
    """Add to an error about a platform that a preset has given half of it."""
    if preset and preset.half:
        values = ",".join(value for spelled, value in preset.variables if spelled == preset.half)
        error.message += f", and {preset.half}={values} comes from the preset {preset.name!r}"
        way_out = f"type {preset.half}= as well"
        if spelled := variable(settings):
            way_out += f", or set the preset aside with {spelled}="
        error.hint = f"{way_out}\nor {error.hint}" if error.hint else way_out
    return error


def blame(project: Project, name: str, error: CondbuildError) -> CondbuildError:
    """Say that an error is in a preset, and in which file."""
    error.message = f"in the preset {name!r}: {error.message}"
    return error.at(file_that_sets(project.root, "presets", name))


def notice(settings: Settings, preset: Preset | None) -> str | None:
    """The line that tells of a preset which nobody typed."""
    if preset is None or not preset.is_default or not preset.variables:
        return None
    words = shlex.join(f"{name}={value}" for name, value in preset.variables)
    way_out = f" ({spelled}= sets it aside)" if (spelled := variable(settings)) else ""
    return f"default preset {preset.name}: {words}{way_out}"


def _unknown(project: Project, name: str, *, is_default: bool) -> CondbuildError:
    presets = project.settings.presets
    hint = suggestion(name, presets) if presets else "declare it under [presets]"
    if is_default:
        path = file_that_sets(project.root, "preset")
        return CondbuildError(f"the default preset {shown(name)} is not declared", hint=hint, path=path)
    if variable(project.settings) == "preset" and not near_miss(name, presets):
        hint += '\nif preset= is the project\'s own variable, rename ours: words = { preset = "use" }'
    return CondbuildError(f"unknown preset {shown(name)}", hint=hint)


def _not_for_a_preset(spelled: str, ours: Mapping[str, str]) -> CondbuildError:
    if spelled in ours:
        return CondbuildError("a preset cannot name another", hint="repeat the other's variables")
    meant = near_miss(spelled, ours)
    hint = "a flag is written d=NAME; the script's own variables go under [arguments] or on the command line"
    return CondbuildError(
        f"{spelled}= is not one of condbuild's variables", hint=f"did you mean {meant}=?" if meant else hint
    )
