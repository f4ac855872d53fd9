"""The variables of a command line: `os=linux,windows`, `d=use_ssl` and the rest."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from ..core import flags, foreign_names, platforms
from ..core.errors import CondbuildError, shown
from .project import Project
from .settings import VARIABLES, Settings

AXES = ("os", "arch", "abi", "mode", "v_backend")

HELP = {
    "os": ("OS,...", "linux, darwin, windows, freebsd, wasip1, none, host, ..."),
    "arch": ("ARCH,...", "amd64, arm64, 386, arm, riscv64, wasm, host, ..."),
    "abi": ("ABI,...", "gnu, gnu.2.17 or musl on Linux; gnu or msvc on Windows"),
    "mode": ("MODE,...", "debug (-O0 -g) or release (-O2 -DNDEBUG)"),
    "v_backend": ("NAME,...", "for V sources: c, js, native or wasm"),
    "variant": ("NAME,...", "whole names such as linux-arm64+use_ssl, host, or cover"),
    "shard": ("I/N", "the I-th of N parts of the matrix"),
    "tags": ("TAG,...", "tags that are true in every variant and define no macro"),
    "toolchain": ("NAME", "zig, gcc, or a name from [toolchains]"),
    "launcher": ("PROGRAM", "ccache, sccache or distcc; empty for none"),
    "d": ("FLAG,...", "turn flags on; with FLAG=VALUE, set one. -d FLAG does the same"),
}


@dataclass(frozen=True)
class Request:
    """What a command line asks for. Its values are checked, and canonical but for `host`."""

    axes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    variants: tuple[str, ...] = ()
    cover: bool = False
    shard: tuple[int, int] | None = None
    tags: tuple[str, ...] = ()
    toolchain: str | None = None
    launcher: tuple[str, ...] | None = None
    #: An empty value removes its flag.
    flags: Mapping[str, str] = field(default_factory=dict)


def spellings(settings: Settings) -> dict[str, str]:
    """From each variable as this project spells it to our name for it."""
    return {spelled: word for word in VARIABLES if (spelled := settings.words.get(word, word))}


def parse(project: Project, words: Iterable[tuple[str, str]]) -> Request:
    """Read `(name, value)` pairs, in order, passing over others' variables. `-d x` is `("-d", "x")`."""
    ours = spellings(project.settings) | {"-d": "d"}
    lists: dict[str, list[str]] = {}
    last: dict[str, str] = {}
    set_flags: dict[str, str] = {}
    for spelled, value in words:
        word = ours.get(spelled)
        if word == "d":
            for name, flag_value in map(flags.split, [value] if "=" in value else value.split(",")):
                flags.check(name, flag_value, project.platforms, project.settings.flags)
                set_flags[name] = flag_value
        elif word in ("shard", "toolchain", "launcher"):
            last[word] = value
        elif word:
            lists.setdefault(word, []).extend(_values(project, word, spelled, value))
    names = lists.get("variant", [])
    return Request(
        axes={axis: tuple(dict.fromkeys(lists[axis])) for axis in AXES if axis in lists},
        variants=tuple(name for name in names if name.lower() != "cover"),
        cover=any(name.lower() == "cover" for name in names),
        shard=parse_shard(last["shard"]) if "shard" in last else None,
        tags=tuple(lists.get("tags", ())),
        toolchain=last.get("toolchain") or None,
        launcher=None if "launcher" not in last else (last["launcher"],) if last["launcher"] else (),
        flags=set_flags,
    )


def canonical(project: Project, axis: str, value: str) -> str:
    """The canonical spelling of one value of an axis."""
    if axis in ("os", "arch") and value.lower() == "host":
        return "host"
    readers: dict[str, Callable[[str], str]] = {
        "os": project.platforms.os,
        "arch": project.platforms.arch,
        "abi": platforms.abi,
        "mode": platforms.mode,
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
        raise CondbuildError(f"{spelled}= needs a value", hint=HELP[word][1])
    if word == "variant":
        return values
    try:
        return [canonical(project, word, value) for value in values]
    except CondbuildError as error:
        own = f"if {spelled}= is the project's own variable, set words = {{ {word} = false }}"
        error.hint = f"{error.hint}\n{own}"
        raise


def spelling_of(project: Project, text: str) -> str | None:
    """The variables that ask for a platform or a mode which is written in another tool's way."""
    axes = foreign_names.axes_in(text, project.platforms)
    return " ".join(f"{project.spelled(axis)}={value}" for axis, value in axes.items()) or None
