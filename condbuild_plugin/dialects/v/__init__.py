"""The v dialect: `x_linux.c.v`, `x.js.v`, `x_d_flag.v`.

Only names count. docs/reference/v.md has the rules.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from functools import cached_property

from ...core import platforms
from ...core.advice import Advice
from ...core.condition import FALSE, Condition, Facts, FlagOn, Not, Or, Tag, any_of
from ...core.decision import Requirement, never
from ...core.dialect import NO_HEADER, ORDINARY, Context, Dialect, Head, Header, Naming
from ...core.errors import Note
from ...core.variant import Variant
from ...hookspecs import hookimpl
from . import targets
from .targets import ARCHES, BACKENDS, SUFFIXES, TARGET_FLAGS

# The endings that V ties to its options -prealloc and -nofloat, for which flags of those names stand.
_BY_OPTION: dict[str, Condition] = {"prealloc.c.v": FlagOn("prealloc"), "float.c.v": Not(FlagOn("nofloat"))}
_C_OR_NATIVE = Or((BACKENDS["c"], BACKENDS["native"]))


@hookimpl(trylast=True)
def condbuild_dialects() -> list[Dialect]:
    return [VDialect()]


class VDialect(Dialect):
    name = "v"
    extensions = (".v",)
    has_backends = True

    @cached_property
    def advice(self) -> Advice:
        from .checks import VAdvice

        return VAdvice()

    def read_name(self, name: str, context: Context) -> Naming:
        if not name.endswith(".v"):
            return ORDINARY
        if name.startswith(".#"):
            return Naming((never("its name starts with .#, as an editor's lock file does"),))
        base = name.removesuffix(".v")
        stem, _, kind = base.rpartition(".") if "." in base else (base, "", "")
        if base.endswith("_test"):
            return _test(base, "")
        if stem.endswith("_test"):
            return _test(stem, kind)
        if "_d_" in name or "_notd_" in name:
            naming = _flagged(base, context)
        elif kind == "c":
            naming = _by_system(stem, kind)
        elif not kind or _suffix(base, SUFFIXES) or base.endswith("_native"):
            naming = _by_system(base, "")
        else:
            naming = _by_architecture(stem, kind)
        by_option = (
            Requirement(c, f"the ending {end}") for end, c in _BY_OPTION.items() if name.endswith(end)
        )
        own = (*naming.requirements, *_system_in_two_dots(base), *by_option)
        return naming._replace(requirements=(*_ending(stem, kind), *own))

    def read_header(self, name: str, head: Head) -> Header:
        return NO_HEADER

    def replaces(self, sibling: Naming, naming: Naming) -> bool:
        if naming.platform == "nix":
            return sibling.platform == "bsd"
        if naming.platform == "bsd":
            return sibling.platform in targets.BSD
        return super().replaces(sibling, naming)

    def facts(self, variant: Variant, tags: frozenset[str], context: Context) -> Facts:
        # To V, Android is not Linux and iOS is not macOS; illumos has no name but Solaris.
        os = "solaris" if variant.os == "illumos" else variant.os
        arch = "wasm" if variant.v_backend == "wasm" else variant.arch
        groups = {"nix": os != "windows", "bsd": os in targets.BSD, "musl": variant.abi == "musl"}
        true = {os, arch, BACKENDS[variant.v_backend].name, *(tag for tag, holds in groups.items() if holds)}
        # Any value turns a flag on, 0 too.
        return Facts(frozenset(true), frozenset(variant.flags), variant.flags)

    def vocabulary(self, context: Context) -> frozenset[str]:
        built_in = {
            "nix",
            "bsd",
            "musl",
            "prealloc",
            "nofloat",
            *TARGET_FLAGS,
            *(tag.name for tag in BACKENDS.values()),
        }
        return context.flags.union(built_in, context.platforms.ports, context.platforms.arches)


def _ending(stem: str, kind: str) -> Iterator[Requirement]:
    """What the word between the last two dots asks."""
    origin = f"the ending .{kind}.v"
    if kind in BACKENDS:
        yield Requirement(BACKENDS[kind], origin)
    elif kind in targets.JS_ARCHES and "." not in stem:
        yield never(f"V reads {origin} as an architecture, and its JavaScript backend takes only .js.v")
    elif kind:
        if kind in ARCHES and "." not in stem:
            yield Requirement(Tag(ARCHES[kind]), origin)
        yield Requirement(_C_OR_NATIVE, f"the C or native backend, which {origin} needs,")


def _suffix(stem: str, table: Mapping[str, Condition]) -> str:
    return next((word for word in table if stem.endswith("_" + word)), "")


def _platform(word: str) -> str:
    return platforms.OS_ALIASES.get(word, word)


def _by_system(stem: str, kind: str) -> Naming:
    if kind == "c" and stem.endswith("_default"):
        return Naming(family=stem.removesuffix("_default") + ".v", platform="default", replaceable=True)
    if not kind and stem.endswith("_native"):
        return Naming((Requirement(Not(BACKENDS["c"]), "the suffix _native"),))
    word = _suffix(stem, SUFFIXES)
    if not word:
        return Naming(family=stem + ".v")
    notes = []
    if not kind and word in targets.C_ONLY and not _system_word(stem):
        message = f"V reads _{word} only before .c.v, so it compiles this file for every OS"
        notes.append(Note("suspicious-name", message, f"name it {stem}.c.v"))
    return Naming(
        (Requirement(SUFFIXES[word], f"the suffix _{word}"),),
        family=stem.removesuffix("_" + word) + ".v",
        platform=_platform(word),
        replaceable=word in ("nix", "bsd"),
        notes=tuple(notes),
    )


def _by_architecture(stem: str, kind: str) -> Naming:
    """Such files replace no `_default`, so they are a family of their own."""
    arch = ARCHES.get(kind)
    if arch is None or "." in stem:
        return ORDINARY
    word = _system_word(f"{stem}.{kind}")
    if word is None:
        return Naming(family=f"{stem}.ARCH.v", platform=arch)
    return Naming(family=f"{stem.rpartition('_')[0]}.ARCH.v", platform=f"{_platform(word.lower())}_{arch}")


def _system_word(base: str) -> str | None:
    """In a name with two dots, V takes what follows the last `_` for an OS, if it has one of that name."""
    # V means to pass over `.c.v` and `.js.v`, but does not look for their dot: `.static.v` will do.
    if base.count(".") != 1 or base.endswith(("c", "js")):
        return None
    word = base.rpartition("_")[2].partition(".")[0]
    return word if word.lower() in targets.OS_OPTIONS else None


def _system_in_two_dots(base: str) -> Iterator[Requirement]:
    if word := _system_word(base):
        condition = targets.OS_OPTIONS[word.lower()]
        if condition == FALSE:
            yield never(f"V reads the word {word} as an OS that is no target here")
        else:
            yield Requirement(condition, f"the word {word}, which V reads as an OS,")


def _test(stem: str, kind: str) -> Naming:
    """`v test` reads the ending, and an OS before a plain `_test.v`. It reads no flags."""
    if kind and kind not in BACKENDS and kind not in ARCHES:
        return Naming((never(f"V neither compiles nor tests a name that ends in _test.{kind}.v"),), test=True)
    word = "" if kind else _suffix(stem.removesuffix("_test"), targets.TEST_SUFFIXES)
    if word:
        return Naming((Requirement(targets.TEST_SUFFIXES[word], f"the suffix _{word}"),), test=True)
    return Naming(tuple(_ending(stem, kind)), test=True)


def _flagged(base: str, context: Context) -> Naming:
    """A flag's name runs from its marker to `.v` or `.c.v`, whatever platform words that takes in."""
    stem = base.removesuffix(".c")
    requirements, notes = [], []
    for marker in ("_d_", "_notd_"):
        tails = [stem[match.end() + len(marker) :] for match in re.finditer(f"(?={marker})", stem)]
        if not tails:
            continue
        # In a_d_b_d_c.v either b_d_c or c will do. The longer reading matters only if there is such a flag.
        flags = [tail for tail in tails[:-1] if tail in context.flags] + tails[-1:]
        flag = flags[-1]
        if not flag or "." in flag:
            reason = f"V reads {marker} only where a flag and then .v or .c.v follow"
            code = "never-built" if marker == "_d_" else "suspicious-name"
            notes.append(Note(code, reason, f"end the name with {marker}FLAG.v, or take {marker} out of it"))
            if marker == "_d_":
                requirements.append(never(reason))
            continue
        on = any_of(TARGET_FLAGS.get(name, FlagOn(name)) for name in flags)
        requirements.append(Requirement(on if marker == "_d_" else Not(on), f"the suffix {marker}{flag}"))
        notes.extend(_platform_in_flag(flag, marker, context))
    return Naming(tuple(requirements), notes=tuple(notes))


def _platform_in_flag(flag: str, marker: str, context: Context) -> Iterator[Note]:
    word = _suffix(flag, SUFFIXES)
    if word and flag not in context.flags:
        meant = flag.removesuffix("_" + word)
        yield Note(
            "suspicious-name",
            f"V reads this as the flag {flag!r}, not as the flag {meant!r} on {word}",
            f"end the name with {marker}{meant}.v, and test the platform inside the file with $if",
        )
