"""Which variants would compile each branch, and a few that between them compile all."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property

from ..analysis.cover import Choice, cover
from ..analysis.packing import Goal
from ..analysis.wording import abridged, printable
from ..core.errors import CondbuildError
from ..core.trace import suppress
from ..core.variant import Variant, platform_of
from ..project.request import Request
from ..project.selector import Selector
from ..project.settings import Axes
from ..project.sources import Source
from . import constants
from .compilers import Compilers, language_of
from .directives import Branch, has_error, is_switched_off
from .files import SourceFiles, is_preprocessed, shown_path
from .reach import Vocabulary, Walker, reach
from .regions import NOWHERE, Certainty, Region, Regions
from .start import Start, macros_by_setting, macros_of_modes, takes_any_value, varying_macros

_BRIEF = 10
_UNREACHED = "no variant of the matrix with a toolchain here can reach"


def plan(
    selector: Selector,
    sources: Sequence[Source],
    planned: Sequence[Variant],
    request: Request,
    axes: Axes,
    warn: Callable[[str], None],
    host: Variant | None = None,
    *,
    is_brief: bool = False,
) -> list[Variant]:
    """As `cover`, but the variants also compile every branch that any can. `is_brief` shortens warnings."""
    if any(is_preprocessed(source.path) for source in sources):
        forecast = Forecast(SourceFiles(selector.project), selector, sources, planned, request, axes, host)
        chosen = forecast.choice.cover(forecast.goals(), forecast.likely_errors())
        for warning in forecast.warnings(chosen.unbuildable, _BRIEF if is_brief else None):
            warn(warning)
    else:
        chosen = cover(selector, sources, planned, request, axes)
        if chosen.warning:
            warn(chosen.warning)
    return chosen.variants


class Forecast:
    """Where each branch is compiled, as far as that can be told without the build script."""

    def __init__(
        self,
        files: SourceFiles,
        selector: Selector,
        sources: Sequence[Source],
        planned: Sequence[Variant],
        request: Request,
        axes: Axes,
        host: Variant | None = None,
    ) -> None:
        project = selector.project
        self._files = files
        self._units = {os.path.abspath(each.path): each for each in sources if is_preprocessed(each.path)}
        self._paths = files.with_included([*self._units, *files.forced])
        vocabulary = Vocabulary.of(files, self._paths)
        languages = sorted(set(map(language_of, self._units))) or ["c"]
        compilers = Compilers(selector, host or Variant.host(), request.toolchain)

        if not any(variant.mode for variant in planned):
            planned = [replace(v, mode=mode) for mode in (None, *project.platforms.modes) for v in planned]
        answers = compilers.defines(planned, languages[0], vocabulary.tested)
        usable = [variant for variant, defines in zip(planned, answers, strict=True) if defines]
        self._lacking = sorted({*map(_compiler_name, planned)} - {*map(_compiler_name, usable)})
        if not usable:
            raise CondbuildError(
                f"branches cannot be planned: there is no toolchain for {abridged(self._lacking)}",
                hint="`condbuild doctor` says how to get one",
            )

        by_setting = macros_by_setting(selector)
        further = self._further(selector, {n: m for n, m in by_setting.items() if m & vocabulary.tested})
        self.choice = Choice(selector, sources, usable, request, axes, further)
        space = self.choice.space
        regions = self._regions = Regions(space.logic)
        varying = varying_macros(project, space, regions)
        own = vocabulary.own.union(*by_setting.values(), macros_of_modes(project))
        walkers = {}
        for language in languages:
            answers = compilers.defines(space.bases, language, vocabulary.tested)
            start = Start(
                project, regions, dict(zip(space.bases, answers, strict=True)), varying, own, language
            )
            walkers[language] = Walker(files, regions, vocabulary, start)
        region_of = cache(regions.of)
        self._unselected = set()
        for path, source in self._units.items():
            if selected := region_of(self.choice.selects(source)):
                walkers[language_of(path)].add(path, selected)
            else:
                self._unselected.add(path)
        self._reach = reach(regions, walkers.values())
        self._unavoidable = [
            place
            for place, region in sorted(self._reach.errors.items())
            if (boxes := regions.boxes(region, Certainty.SURE)) and not self.choice.rule_out(boxes)
        ]
        self._ways = cache(self._find_ways)

    def goals(self) -> Iterator[Goal]:
        """Where a branch is sure to be compiled. Failing that, where it is likely, and where it may be."""
        for branch, region in self._reach.branches.items():
            ways = {} if has_error(branch) else self._ways(region)
            yield from [ways[Certainty.SURE]] if Certainty.SURE in ways else ways.values()

    def likely_errors(self) -> Iterable[Goal]:
        """Where an `#error` is reached unless the script, or a system header, defines something."""
        found = (tuple(self._regions.boxes(each, Certainty.LIKELY)) for each in self._reach.errors.values())
        return dict.fromkeys(filter(None, found))

    def advice(self, path: str, branch: Branch, built: Collection[str]) -> tuple[str | None, str]:
        """A variant that would compile a branch which none of `built` does, or else why none is known."""
        if has_error(branch):
            return None, "it has an #error"
        region = self._reach.branches.get(branch, NOWHERE)
        ways = self._ways(region)
        for certainty, boxes in ways.items():
            names = sorted((self._name(box) for box in boxes), key=lambda name: (name.count("+"), len(name)))
            untried = [name for name in names if name not in built]
            if certainty is Certainty.INTRICATE:
                return None, "its condition is too intricate to work out"
            if certainty is Certainty.SURE:
                if untried == names:
                    return names[0], ""
                return None, "the build script leaves it out, or it is new since the build"
            if certainty is Certainty.LIKELY and untried == names:
                return None, f"{names[0]} may compile it: that is up to the build script or a system header"
        if ways:
            return None, "it depends on a macro of the build script or of a system header"
        if region:
            return None, "each variant that reaches it is excluded, or runs into an #error"
        if is_switched_off(branch):
            return None, "it is switched off"
        return None, f"{_UNREACHED} it" if path in self._known else "no source is seen to include this file"

    def warnings(self, unbuildable: Sequence[str], most: int | None) -> Iterator[str]:
        if self._lacking:
            yield f"there is no toolchain here for {', '.join(self._lacking)}, so the plan does without"
        for path, line in self._unavoidable:
            yield f"{shown_path(path)}:{line}: no variant avoids this #error, unless the script sees to it"
        unreached, intricate = [], []
        for path in self._paths:
            for branch in () if path in self._unselected else self._files.outline(path).branches:
                ways = self._ways(self._reach.branches.get(branch, NOWHERE))
                if not ways and not has_error(branch) and not is_switched_off(branch):
                    unreached.append(f"{shown_path(path)}:{branch.line}: {branch.condition}")
                elif Certainty.INTRICATE in ways and Certainty.SURE not in ways:
                    intricate.append(f"{shown_path(path)}:{branch.line}")
        for heading, lines in (
            (f"{_UNREACHED} these files", unbuildable),
            (f"{_UNREACHED} these branches", unreached),
            (
                "these conditions are too intricate to work out, so the plan may miss their branches",
                intricate,
            ),
        ):
            if lines:
                rest = len(lines) - len(lines[:most])
                more = [f"and {rest:,} more, which `condbuild matrix --cover --branches` lists"] * bool(rest)
                yield "\n  ".join([f"{heading}:", *map(printable, lines[:most]), *more])

    @cached_property
    def _known(self) -> frozenset[str]:
        return frozenset(self._paths)

    def _name(self, box: int) -> str:
        return self.choice.variant(box).name

    def _find_ways(self, region: Region) -> dict[Certainty, Goal]:
        """The most certain come first."""
        goals = ((each, self.choice.goal(self._regions.boxes(region, each))) for each in Certainty)
        return {certainty: goal for certainty, goal in goals if goal}

    def _further(self, selector: Selector, tested: dict[str, set[str]]) -> dict[str, list[str]]:
        """The flags and axes that conditions test. One that takes any value gets those that they ask for."""
        numbers: dict[str, set[int]] = defaultdict(set)
        for path in self._paths:
            for branch in self._files.outline(path).branches:
                with suppress(RecursionError):
                    for macro, value in constants.comparisons(branch.expression):
                        numbers[macro].add(value)
        further: dict[str, list[str]] = {}
        for name, macros in tested.items():
            is_open = takes_any_value(selector, name)
            wanted = {number for macro in macros for number in numbers[macro]} if is_open else set()
            further[name] = [str(number) for number in sorted(wanted, key=lambda n: (n <= 0, abs(n)))]
        return further


def _compiler_name(variant: Variant) -> str:
    return replace(platform_of(variant), toolchain=variant.toolchain).name
