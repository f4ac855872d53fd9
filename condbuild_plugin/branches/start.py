"""The macros that a source starts with: its compiler's, its mode's, and those of flags and axes."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from ..analysis.space import Space
from ..core import flags
from ..core.variant import Variant, with_flags
from ..project.project import Project
from ..project.selector import Selector
from . import platform_macros, syntax
from .compilers import Defines, defined_by
from .expressions import SOMETHING, Macro, gathered
from .regions import Certainty, Region, Regions
from .syntax import Definition

# Options that only the build script knows, such as -std=, change the first kind and may remove the second.
_OTHER_VALUE = re.compile(r"__STDC_VERSION__|__cplusplus|_WIN32_WINNT")
_NO_VALUE = re.compile(r"__cpp_\w+|__(PIC|PIE|pic|pie)__|__EXCEPTIONS|__GXX_RTTI|__NO_INLINE__|linux|unix")
_BY_LANGUAGE = {"objective-c": "__OBJC__", "objective-c++": "__OBJC__", "assembler": "__ASSEMBLER__"}

#: For each macro that a flag or an axis changes, its values and where it has them. None is undefined.
Varying = Mapping[str, Sequence[tuple[str | None, Region]]]


def varying_macros(project: Project, space: Space, regions: Regions) -> Varying:
    varying: dict[str, list[tuple[str | None, Region]]] = {}
    for name, values in space.values.items():
        given = [_defines_with(project, space.bases[0], name, value) for value in values]
        lacking = regions.of(space.with_axis(name, False))
        for macro in sorted({macro for defines in given for macro in defines} - varying.keys()):
            if len({defines.get(macro) for defines in given}) > 1:
                varying[macro] = [
                    (defines.get(macro), regions.of(space.has(name, value)))
                    for value, defines in zip(values, given, strict=True)
                ]
                if lacking:
                    varying[macro].append((None, lacking))
    return varying


def _defines_with(project: Project, base: Variant, name: str, value: str) -> dict[str, str]:
    """An axis is set even if the base's platform lacks it. An empty value takes it, or a flag, away."""
    if name in project.settings.axes:
        return project.defines(replace(base, axes={**base.axes, name: value}))
    return project.defines(with_flags(base, {name: value}))


class Start:
    """Each macro as it is before the first line of a source in one language."""

    def __init__(
        self,
        project: Project,
        regions: Regions,
        bases: Mapping[Variant, Defines | None],
        varying: Varying,
        own: Collection[str],
        language: str,
    ) -> None:
        """`own` are undefined unless a compiler or a setting defines them. Others come from anywhere."""
        self._regions, self._varying, self._own = regions, varying, own
        self._bases: dict[Variant, Defines | None] = {}
        for base, defines in bases.items():
            given = project.defines(base) | (
                {_BY_LANGUAGE[language]: "1"} if language in _BY_LANGUAGE else {}
            )
            self._bases[base] = defines and {**defines, **{n: f"{n} {value}" for n, value in given.items()}}

    def __call__(self, name: str) -> Macro:
        regions = self._regions
        if name in self._varying:
            return gathered(regions, ((meaning_of(value), where) for value, where in self._varying[name]))
        bits: dict[tuple[Definition | None, Certainty], int] = defaultdict(int)
        for bit, (base, defines) in enumerate(self._bases.items()):
            for possibility in self._possibilities(name, base, defines):
                bits[possibility] |= 1 << bit
        pairs = ((m, regions.both(regions.where(0, b), regions.anywhere(c))) for (m, c), b in bits.items())
        return gathered(regions, pairs)

    def _possibilities(
        self, name: str, base: Variant, defines: Defines | None
    ) -> list[tuple[Definition | None, Certainty]]:
        if defines and name in defines:
            meaning = syntax.definition(defines[name])
            if _OTHER_VALUE.fullmatch(name):
                return [(meaning, Certainty.LIKELY), (SOMETHING, Certainty.SURE)]
            if _NO_VALUE.fullmatch(name):
                return [(meaning, Certainty.LIKELY), (SOMETHING, Certainty.MAYBE), (None, Certainty.MAYBE)]
            return [(meaning, Certainty.SURE)]
        if defines and (name in self._own or platform_macros.is_left_to_compiler(name, base)):
            return [(None, Certainty.SURE)]
        return [(None, Certainty.LIKELY), (SOMETHING, Certainty.MAYBE)]


def meaning_of(value: str | None) -> Definition | None:
    return None if value is None else Definition(syntax.tokens(value))


def macros_by_setting(selector: Selector) -> dict[str, set[str]]:
    """The macros that each flag and axis can define."""
    project = selector.project
    base = project.complete(Variant.host())
    found = {}
    for name in sorted({*selector.context.flags, *selector.context.axes}):
        spec = project.settings.flags.get(name, flags.FlagSpec())
        values = selector.context.axes.get(name) or ["", *(spec.values or [flags.ON])]
        if name in project.settings.axis_conditions:
            values = ["", *values]
        given = [set(_defines_with(project, base, name, value).items()) for value in values]
        found[name] = {macro for macro, _ in set.union(*given) - set.intersection(*given)}
    return found


def takes_any_value(selector: Selector, name: str) -> bool:
    spec = selector.project.settings.flags.get(name, flags.FlagSpec())
    return not (spec.values or spec.is_boolean or spec.string or name in selector.context.axes)


def macros_of_modes(project: Project) -> set[str]:
    return {macro for mode in project.platforms.modes for macro in defined_by(project.mode_ccflags(mode))}
