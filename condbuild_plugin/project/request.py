"""The variables of a command line: `os=linux,windows`, `d=use_ssl` and the rest."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace

from ..core import axes as own_axes
from ..core import flags, foreign_names, platforms
from ..core.errors import CondbuildError, shown
from . import presets
from .project import Project
from .settings import AXES, VARIABLES, Settings

#: The values of `variant=` that stand for a few variants which are worked out.
COVERS = ("cover", "branches")

#: `condbuild build` puts the project's folder into this variable of the environment, where it runs `scons`.
FROM_BUILD_COMMAND = "_CONDBUILD_BUILD"

HELP = {
    "os": ("OS,...", "linux, darwin, windows, freebsd, wasip1, none, host, ..."),
    "arch": ("ARCH,...", "amd64, arm64, 386, arm, riscv64, wasm, host, ..."),
    "abi": ("ABI,...", "gnu, gnu.2.17 or musl on Linux; gnu or msvc on Windows"),
    "mode": ("MODE,...", "debug (-O0 -g) or release (-O2 -DNDEBUG)"),
    "v_backend": ("NAME,...", "for V sources: c, js, native or wasm"),
    "variant": ("NAME,...", "whole names such as linux-arm64+use_ssl, host, cover or branches"),
    "shard": ("I/N", "the I-th of N parts of the matrix"),
    "tags": ("TAG,...", "tags that are true in every variant and define no macro"),
    "toolchain": ("NAME,...", "gcc, clang, zig, or a name from [toolchains]"),
    "launcher": ("PROGRAM", "ccache, sccache or distcc; empty for none"),
    "d": ("FLAG,...", "turn flags on; with FLAG=VALUE, set one. -d FLAG does the same"),
}


@dataclass(frozen=True)
class Request:
    """What a command line asks for. Its values are checked, and canonical but for `host`."""

    axes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    variants: tuple[str, ...] = ()
    cover: bool = False
    #: Whether the cover is to compile every branch of `#if` too.
    branches: bool = False
    shard: tuple[int, int] | None = None
    tags: tuple[str, ...] = ()
    toolchains: tuple[str, ...] = ()
    launcher: tuple[str, ...] | None = None
    #: An empty value removes its flag.
    flags: Mapping[str, str] = field(default_factory=dict)
    #: The preset whose variables are among these.
    preset: presets.Preset | None = None

    @property
    def toolchain(self) -> str | None:
        """The toolchain for all variants, if just one is named. Several are an axis."""
        return self.toolchains[0] if len(self.toolchains) == 1 else None


def is_from_build_command(project: Project) -> bool:
    return os.environ.get(FROM_BUILD_COMMAND) == os.path.realpath(project.root)


def spellings(settings: Settings) -> dict[str, str]:
    """From each variable as this project spells it to our name for it."""
    ours = {spelled: word for word in VARIABLES if (spelled := settings.words.get(word, word))}
    if preset := presets.variable(settings):
        ours[preset] = presets.WORD
    return ours | {axis: axis for axis in settings.axes}


def help_for(settings: Settings, word: str) -> tuple[str, str]:
    """The form of a variable's value, and what it may be."""
    if word == presets.WORD:
        names = (f"{name} (the default)" if name == settings.preset else name for name in settings.presets)
        return "NAME", ", ".join(names)
    if word in settings.axes:
        first, *others = settings.axes[word]
        when = f"; only for {settings.axis_conditions[word]}" if word in settings.axis_conditions else ""
        return "VALUE,...", ", ".join([f"{first} (the default)", *others]) + when
    if word == "mode" and settings.modes:
        return HELP[word][0], ", ".join(dict.fromkeys((*platforms.MODES, *settings.modes)))
    return HELP[word]


def parse(project: Project, words: Iterable[tuple[str, str]], *, picks_variants: bool = False) -> Request:
    """Read `(name, value)` pairs, in order, passing over others' variables. `-d x` is `("-d", "x")`.

    The result has the preset's variables too, be that the one they name or the default.
    `picks_variants` sets the default aside, as `variant=` does.
    """
    ours = spellings(project.settings) | {"-d": "d"}
    given = list(words)
    preset = presets.chosen(project, given, ours, picks_variants=picks_variants)
    if preset is None:
        return _read(project, given, ours)
    try:
        _read(project, preset.variables, ours)
    except CondbuildError as error:
        raise presets.blame(project, preset.name, error) from None
    return replace(_read(project, [*preset.variables, *given], ours), preset=preset)


def _read(project: Project, words: Iterable[tuple[str, str]], ours: Mapping[str, str]) -> Request:
    lists: dict[str, list[str]] = {}
    last: dict[str, str] = {}
    set_flags: dict[str, str] = {}
    for spelled, value in words:
        word = ours.get(spelled)
        if word == "d":
            given = map(flags.split, [value] if "=" in value else value.split(","))
            set_flags |= project.read_flags(dict(given))
        elif word in ("shard", "toolchain", "launcher"):
            last[word] = value
        elif word and word != presets.WORD:
            lists.setdefault(word, []).extend(_values(project, word, spelled, value))
    return _request(project, lists, last, set_flags)


def _request(
    project: Project, lists: Mapping[str, list[str]], last: Mapping[str, str], set_flags: Mapping[str, str]
) -> Request:
    """`lists` has the variables whose values add up, and `last` those of which the last value counts."""
    names = lists.get("variant", [])
    axes = (*AXES, *project.settings.axes)
    return Request(
        axes={axis: tuple(dict.fromkeys(lists[axis])) for axis in axes if axis in lists},
        variants=tuple(name for name in names if name.lower() not in COVERS),
        cover=any(name.lower() in COVERS for name in names),
        branches=any(name.lower() == "branches" for name in names),
        shard=parse_shard(last["shard"]) if "shard" in last else None,
        tags=tuple(lists.get("tags", ())),
        toolchains=_toolchains(project, last.get("toolchain", "")),
        launcher=_launcher(last.get("launcher")),
        flags=set_flags,
    )


def _launcher(text: str | None) -> tuple[str, ...] | None:
    """An empty `launcher=` turns off the one of the settings."""
    if text is None:
        return None
    return (text,) if text else ()


def _toolchains(project: Project, text: str) -> tuple[str, ...]:
    if text in project.settings.toolchains:
        return (text,)
    return tuple(dict.fromkeys(name.strip() for name in text.split(",") if name.strip()))


def canonical(project: Project, axis: str, value: str) -> str:
    """The canonical spelling of one value of an axis."""
    if axis in project.settings.axes:
        return own_axes.canonical(axis, value, project.settings.axes)
    if axis == "toolchain":
        return value
    if axis in ("os", "arch") and value.lower() == "host":
        return "host"
    readers: dict[str, Callable[[str], str]] = {
        "os": project.platforms.os,
        "arch": project.platforms.arch,
        "abi": platforms.abi,
        "mode": project.platforms.mode,
        "v_backend": platforms.v_backend,
    }
    try:
        return readers[axis](value)
    except CondbuildError as error:
        if spelling := spelling_of(project, value):
            error.hint = f"write {spelling}"
        raise


def parse_shard(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"([0-9]{1,9})/([0-9]{1,9})", text)
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise CondbuildError(f"bad shard {shown(text)}", hint="write I/N, with I from 1 to N, as in 2/4")
    return int(match[1]), int(match[2])


def _values(project: Project, word: str, spelled: str, text: str) -> list[str]:
    values = [value.strip() for value in text.split(",") if value.strip()]
    if word == "tags":
        for tag in values:
            if not re.fullmatch(r"[\w.]+", tag):
                raise CondbuildError(f"bad tag {shown(tag)}", hint="a tag is letters, digits, '_' and '.'")
        return values
    if not values:
        raise CondbuildError(f"{spelled}= needs a value", hint=help_for(project.settings, word)[1])
    if word == "variant":
        return values
    try:
        return [canonical(project, word, value) for value in values]
    except CondbuildError as error:
        if word in VARIABLES:
            own = f"if {spelled}= is the project's own variable, set words = {{ {word} = false }}"
            error.hint = f"{error.hint}\n{own}"
        raise


def spelling_of(project: Project, text: str) -> str | None:
    """The variables that ask for a platform or a mode which is written in another tool's way."""
    axes = foreign_names.axes_in(text, project.platforms)
    return " ".join(f"{project.spelled(axis)}={value}" for axis, value in axes.items()) or None
