"""The variables and flags on the `scons` command line, and their help."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

import SCons.Script

from ...core.columns import columns
from ...core.errors import CondbuildError
from ...core.flags import FlagSpec
from ...project import request
from ...project.settings import Settings
from ..internals import script
from ..messages import say

# -d may end a cluster of the short options that take no value, as in -Qd.
_DASH_D = re.compile(r"-[bcDehHikmnqQsStuUw]*d")
# Not -DQ and the like, which are sound clusters.
_MACRO = re.compile(r"-D(?![DHQSU]+$)[A-Z_][A-Z0-9_]+(=.*)?", re.DOTALL)


def take() -> list[tuple[str, str]]:
    """The command line's `(name, value)` pairs, with `-d x` as `("-d", "x")`.

    SCons ignores `-d`, and has read what follows it as a target or a variable; this takes that back.
    """
    flags = _after_dash_d([*os.environ.get("SCONSFLAGS", "").split(), *sys.argv[1:]])
    script.take_back_targets(flag for flag in flags if "=" not in flag)
    pairs, by_name = SCons.Script.ARGLIST, SCons.Script.ARGUMENTS
    for name, equals, value in (flag.partition("=") for flag in flags):
        if equals and (name, value) in pairs:
            pairs.remove((name, value))
            by_name.pop(name, None)
            by_name.update(pair for pair in pairs if pair[0] == name)
    if flags:
        say("-d was applied, in spite of SCons's warning; to avoid the warning, write d=FLAG")
    return [*pairs, *(("-d", flag) for flag in flags)]


def _after_dash_d(argv: Sequence[str]) -> list[str]:
    flags = []
    for index, word in enumerate(argv):
        if word == "--":
            break
        if _DASH_D.fullmatch(word):
            flag = argv[index + 1] if index + 1 < len(argv) else "-"
            if flag.startswith("-"):
                raise CondbuildError("-d needs a flag after it", hint="write d=NAME or d=NAME=VALUE")
            flags.append(flag)
    return flags


def without_dash_d(argv: Sequence[str]) -> list[str]:
    """A command line without each `-d x`."""
    kept, words = [], iter(argv)
    for word in words:
        if not _DASH_D.fullmatch(word):
            kept.append(word)
        elif next(words, None) and word != "-d":
            kept.append(word[:-1])
    return kept


def macro_options(known_flags: Collection[str]) -> Iterator[tuple[str, str]]:
    """Each `-DSSL` or `-D SSL`, with the argument after it. To SCons these are its own -D, and more."""
    for option, following in pairwise([*sys.argv[1:], ""]):
        name = (option[2:] or following).partition("=")[0]
        is_flag = name.lower() in known_flags and (option != "-D" or name.isupper())
        if option.startswith("-D") and (_MACRO.fullmatch(option) or is_flag):
            yield option, following


def help_text(settings: Settings) -> str:
    ours = [
        (f"{spelled}={form}", text)
        for spelled, name in request.spellings(settings).items()
        for form, text in [request.help_for(settings, name)]
    ]
    text = "\ncondbuild variables:\n" + columns([*ours, ("--condbuild-explain", "print each decision")], "  ")
    flags = [_flag_help(name, spec, settings.words.get("d", "d")) for name, spec in settings.flags.items()]
    return text + ("\ncondbuild flags:\n" + columns(flags, "  ") if flags else "")


def _flag_help(name: str, spec: FlagSpec, variable: str | None) -> tuple[str, str]:
    values = "on|off" if spec.is_boolean else "|".join(spec.values) or "TEXT" * spec.string
    flag = f"{name}={values}" if values else name
    default = ("on" if spec.default else "off") if spec.is_boolean else spec.default
    facts = {
        "default:": default,
        "implies": ", ".join(spec.implies),
        "conflicts with": ", ".join(spec.conflicts),
    }
    remarks = "; ".join(f"{label} {value}" for label, value in facts.items() if value)
    text = f"{spec.help} ({remarks})".lstrip() if remarks else spec.help
    return f"{variable}={flag}, -d {flag}" if variable else f"-d {flag}", text
