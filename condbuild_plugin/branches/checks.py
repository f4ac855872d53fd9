"""`dead-branch` and `unknown-macro`. They need no compiler, and hold for every platform that there is."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cache

from ..analysis.check import DEAD_BRANCH, UNKNOWN_MACRO, Check
from ..analysis.findings import Finding
from ..analysis.survey import Survey
from ..core.spelling import near_miss
from ..project import headers
from ..project.project import Project
from ..project.scripts import is_script
from . import platform_macros, syntax
from .compilers import defined_by
from .dead import DeadBranches
from .directives import Directive, is_switched_off, name_in
from .files import SourceFiles, shown_path
from .start import macros_by_setting, macros_of_modes

_OTHER_BUILD_FILES = (".py", ".scons", ".in")
# Not a name in a comment or in prose: one in quotes, after -D, or in a template of a header.
_GIVEN = re.compile(rb"""(?:["']|[-/]D ?|(?:define|undef)\w*[ \t]+|[({,]\s*(?=\w+=))(\w+)""")


def checks(project: Project, arguments: Sequence[str]) -> list[Check]:
    """The two checks, for the files that a command's paths name."""
    files = SourceFiles(project)
    chosen = files.chosen(arguments)
    settings = [
        directive
        for path in files.with_included({*files.code, *chosen})
        for directive in files.outline(path).directives
        if directive.keyword in ("define", "undef")
    ]
    scripts = (path for path in files.everything if is_script(path) or path.endswith(_OTHER_BUILD_FILES))
    in_scripts = {os.fsdecode(name) for path in scripts for name in _GIVEN.findall(headers.start_of(path))}
    # A script that names _WIN32 asks about it, as in a configure check.
    defined = {*map(name_in, settings), *(in_scripts - platform_macros.WELL_KNOWN)}
    bare = _without_parentheses(settings)
    return [
        Check(DEAD_BRANCH, lambda survey: DeadBranches(survey, files, chosen, defined, bare).find()),
        Check(UNKNOWN_MACRO, lambda survey: _unknown_macros(survey, files, chosen, defined)),
    ]


def _without_parentheses(settings: Sequence[Directive]) -> set[str]:
    """The macros that may stand for an operation such as `A || B`, which `!` or `&&` would tear apart."""
    bodies = {
        (name_in(each), syntax.outside_parentheses(syntax.definition(each.text).body)) for each in settings
    }
    found = {name for name, words in bodies if any(map(syntax.joins_operands, words[1:]))}
    while more := {name for name, words in bodies if not found.isdisjoint(words)} - found:
        found |= more
    return found


def _unknown_macros(
    survey: Survey, files: SourceFiles, chosen: Sequence[str], defined: set[str]
) -> Iterator[Finding]:
    project = survey.project
    settings = {macro for macros in macros_by_setting(survey.selector).values() for macro in macros}
    known = {
        *defined,
        *settings,
        *platform_macros.KNOWN,
        *platform_macros.LOOKALIKES,
        *macros_of_modes(project),
    }
    known.update(macro for variant in survey.variants for macro in project.defines(variant))
    known.update(macro for each in project.settings.toolchains.values() for macro in defined_by(each.ccflags))
    # A flag's value is no macro: `#if BACKEND == gl`.
    known.update(value for spec in project.settings.flags.values() for value in spec.values)

    meant = cache(lambda name: None if name in known else _resembled(name, settings, project.settings.axes))
    for path in chosen:
        for branch in files.outline(path).branches:
            names = dict.fromkeys(syntax.names_in(branch.expression))
            for name in names:
                # Beside the right spelling, it is another compiler's.
                right = meant(name)
                is_alternative = right in names and right in platform_macros.WELL_KNOWN
                if right and not is_alternative and not is_switched_off(branch):
                    hint = f"did you mean {right}?"
                    yield Finding(shown_path(path), f"nothing defines {name}", hint, branch.line)


def _resembled(name: str, settings: Collection[str], axes: Mapping[str, Sequence[str]]) -> str | None:
    folded = name.lower()
    for macro in sorted(settings):
        if macro.startswith("_") == name.startswith("_") and near_miss(folded, [macro.lower()]):
            return macro
    # Underscores make short names look alike, and __arc__ is no slip for __arm__.
    for macro in sorted(platform_macros.WELL_KNOWN) if name.startswith("_") else ():
        if near_miss(folded, [macro.lower()]) and near_miss(folded.strip("_"), [macro.lower().strip("_")]):
            return macro
    # Elsewhere another number makes another word, but an axis has only its own: BOARD_H8 for BOARD_H7.
    for axis in axes:
        for macro in sorted(settings) if folded.startswith(f"{axis}_") else ():
            if len(macro) == len(name) and sum(a != b for a, b in zip(macro, name, strict=True)) == 1:
                return macro
    return None
