"""Finds the branches that their file's name or header, or the conditions around them, rule out.

Each file is judged alone, and a macro that is not known is a variable of its own. So nothing is assumed about
it, and yet `#ifdef X` rules out an `#ifndef X` inside it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

from ..analysis.findings import Finding
from ..analysis.logic import Formula
from ..analysis.space import IGNORE, Space, flag_values, mentions, terms
from ..analysis.survey import Survey
from ..core import flags
from ..core.condition import FlagOn, Tag
from ..core.variant import Variant
from ..project.sources import Source
from . import platform_macros, syntax
from .arithmetic import COMPARISONS, Number
from .directives import Branch, Conditional, Node, directives_in, has_error, is_switched_off, name_in
from .expressions import SOMETHING, Evaluator, Macro, Truth, gathered
from .files import SourceFiles, is_preprocessed, shown_path
from .reach import MOST_NESTING
from .regions import Certainty, Region, Regions
from .start import macros_by_setting, meaning_of, takes_any_value, varying_macros
from .syntax import Expression, Operation

# Within one outermost conditional, so many unknown macros are followed, each through so many cases.
_UNKNOWNS, _CASES = 24, 16
_ZERO, _ONE = meaning_of("0"), meaning_of("1")
_NOT_SELECTED = (
    "the variants that would take it do not select this file",
    "remove it, or move it to a file that they select",
)
_CONTRADICTORY = ("it contradicts itself, or the conditions before and around it", "remove it, or correct it")
_RULED_OUT = ("`implies` and `conflicts` under [flags] rule it out", "remove it, or put an #error there")


@dataclass(frozen=True)
class _Moment:
    """How often macros may have changed since the outermost conditional began."""

    includes: int = 0
    settings: Counter[str] = field(default_factory=Counter)

    def after(self, node: Node) -> _Moment:
        passed = list(directives_in([node]))
        includes = sum(each.keyword in ("include", "pragma") for each in passed)
        names = Counter(name_in(each) for each in passed if each.keyword in ("define", "undef"))
        return _Moment(self.includes + includes, self.settings + names) if passed else self


class DeadBranches:
    def __init__(
        self,
        survey: Survey,
        files: SourceFiles,
        chosen: Sequence[str],
        defined: Collection[str],
        bare: Collection[str],
    ) -> None:
        """`defined` are the macros that the project's code or scripts may set.

        Those in `bare` may stand for more than one operand, so a condition that uses one is unknown.
        """
        self._survey, self._files, self._chosen = survey, files, chosen
        self._defined, self._bare = defined, bare
        self._sources = _selected_sources(survey, files, chosen)
        selector = survey.selector
        by_setting = macros_by_setting(selector)
        asked = (each for source in self._sources.values() for each in (source, *source.rivals))
        mentioned = mentions(term for each in asked for term in terms(selector, each, survey.requirements))
        flag_sets = [variant.flags for variant in survey.variants]
        values = flag_values(selector, {*mentioned, *map(FlagOn, by_setting)}, flag_sets, any_name=True)
        by_value = _telling_values([b for path in chosen for b in files.outline(path).branches])
        #: The macros of the flags that may have any value.
        self._open: set[str] = set()
        for name in values:
            if takes_any_value(selector, name):
                macros = by_setting.get(name, {name.upper()})
                self._open |= macros
                values[name] += ["0"] * bool("0" not in values[name] and macros & by_value.keys())
        bare = {atom.name for atom in mentioned - {IGNORE} if isinstance(atom, Tag)} - values.keys()
        self._space = Space(selector, _every_machine(survey), values, bare, spare=[_CASES] * _UNKNOWNS)
        self._regions = Regions(self._space.logic)
        self._varying = varying_macros(survey.project, self._space, self._regions)
        self._evaluator = Evaluator(self._regions, self._macro)
        self._homes = cache(self._find_homes)
        self._moment = _Moment()
        self._values: dict[str, set[int] | None] = {}
        #: The platforms' macros that are not bound to their platforms, in this outermost conditional.
        self._borrowed: Collection[str] = ()
        self._known: dict[tuple[str, int, int], Macro] = {}

    def find(self) -> Iterator[Finding]:
        everywhere = self._regions.everywhere
        for path in self._chosen:
            outline, selected = self._files.outline(path), everywhere
            if source := self._sources.get(shown_path(path)):
                # A file that nothing selects has a finding of its own.
                selected = (
                    self._regions.of(self._space.selects(source, self._survey.requirements)) or selected
                )
            for node in outline.guard.body if outline.guard else outline.nodes:
                if isinstance(node, Conditional):
                    last = node.last_line or outline.branches[-1].line
                    inside = [b for b in outline.branches if node.branches[0].line <= b.line <= last]
                    self._values, self._known = _telling_values(inside), {}
                    tested = {name for branch in inside for name in syntax.names_in(branch.expression)}
                    self._borrowed = platform_macros.borrowed(tested)
                    for branch, (why, hint) in self._dead(node, _Moment(), everywhere, selected, 0):
                        message = f"{branch.condition} is never compiled: {why}"
                        yield Finding(shown_path(path), message, hint, branch.line)

    def _dead(
        self, conditional: Conditional, start: _Moment, where: Region, selected: Region, depth: int
    ) -> Iterator[tuple[Branch, tuple[str, str]]]:
        """The outermost dead branches, each with the reason and the way out."""
        both = self._regions.both
        for branch in conditional.branches:
            moment = self._moment = start
            yes, no = self._truth(branch.expression)
            inside, where = both(where, yes), both(where, no)
            if not both(inside, selected):
                # An #error there is an assertion that the branch is dead.
                if not is_switched_off(branch) and not has_error(branch):
                    yield branch, _NOT_SELECTED if inside else _CONTRADICTORY
            elif not self._flags_allow(both(inside, selected)):
                if not has_error(branch):
                    yield branch, _RULED_OUT
            elif depth < MOST_NESTING:
                for node in branch.body:
                    if isinstance(node, Conditional):
                        yield from self._dead(node, moment, inside, selected, depth + 1)
                    moment = moment.after(node)

    def _flags_allow(self, region: Region) -> bool:
        logic, consistent = self._space.logic, self._space.consistent
        if not consistent.choices:
            return True
        return any(logic.example(Formula(box & logic.whole), consistent) is not None for box in region)

    def _truth(self, condition: str) -> Truth:
        words = syntax.tokens(condition)
        if any(words[at] in self._bare for at in syntax.expandable(words)):
            return Truth(*[self._regions.anywhere(Certainty.MAYBE)] * 2)
        return self._evaluator.truth(condition)

    def _macro(self, name: str) -> Macro:
        if name in ("__LINE__", "__COUNTER__"):
            return ((SOMETHING, self._regions.everywhere),)
        includes, settings = self._moment.includes, self._moment.settings
        # A header may define anything but these. And a macro's value may come from any other macro.
        is_fixed = name not in self._defined and (name in self._varying or name in platform_macros.WELL_KNOWN)
        changes = settings.total() if name in self._values else settings[name]
        key = (name, 0, 0) if is_fixed else (name, includes, changes)
        if key not in self._known:
            self._known[key] = self._cases(name)
        return self._known[key]

    def _cases(self, name: str) -> Macro:
        regions, free = self._regions, self._unknown(name)
        has_home = platform_macros.has_home(name) and name not in self._borrowed
        if name in self._defined or not (name in self._varying or has_home):
            return free
        is_set = tuple((_ONE if meaning in (None, _ZERO) else meaning, where) for meaning, where in free)
        parts: list[tuple[Macro, Region]] = []
        if name in self._varying:
            for value, region in self._varying[name]:
                is_any = value is not None and name in self._open and flags.is_on(value)
                parts.append((is_set if is_any else ((meaning_of(value), regions.everywhere),), region))
        else:
            never, sometimes, always = self._homes(name)
            parts = [(((None, regions.everywhere),), never), (free, sometimes), (is_set, always)]
        return gathered(regions, ((m, regions.both(r, region)) for macro, region in parts for m, r in macro))

    def _unknown(self, name: str) -> Macro:
        """A new variable, whose values are the cases that the conditions can tell apart."""
        regions, variable = self._regions, len(self._space.logic.sizes) - 1 - len(self._known)
        if len(self._known) >= _UNKNOWNS:
            return tuple((meaning, regions.anywhere(Certainty.MAYBE)) for meaning in (None, SOMETHING))
        numbers = self._values.get(name)
        if numbers is None or len(numbers) >= _CASES:
            meanings = [None, SOMETHING]
        else:
            meanings = [None, *(meaning_of(str(number)) for number in sorted(numbers))]
        # The last case takes all the values that are left over.
        bits = [*(1 << at for at in range(len(meanings) - 1)), -1 << len(meanings) - 1]
        return tuple((m, regions.where(variable, each)) for m, each in zip(meanings, bits, strict=True))

    def _find_homes(self, name: str) -> list[Region]:
        """Where a platform's macro is never defined, sometimes, and always."""
        bits = [0, 0, 0]
        for bit, base in enumerate(self._space.bases):
            how_often = platform_macros.can_be_defined(name, base) + platform_macros.is_always_defined(
                name, base
            )
            bits[how_often] |= 1 << bit
        return [self._regions.where(0, each) for each in bits]


def _every_machine(survey: Survey) -> list[Variant]:
    """Code for macOS on PowerPC is no mistake, although no variant is for that."""
    table, bases = survey.project.platforms, survey.space.bases
    arches = sorted(table.arches)
    more = (replace(bases[0], os=os, arch=arch, abi=None, mode=None) for os in table.ports for arch in arches)
    return list(dict.fromkeys([*bases, *map(survey.project.own_axes.fitted, more)]))


def _selected_sources(survey: Survey, files: SourceFiles, chosen: Sequence[str]) -> dict[str, Source]:
    """The sources that are compiled just where their names and headers say, and are not included."""
    if survey.selector.overruled or survey.project.plugins.implement("condbuild_tags"):
        return {}
    included = {each for path in files.code for each in files.directly_included(path)}
    paths = [p for p in chosen if is_preprocessed(p) and p not in included and files.outline(p).branches]
    sources = survey.selector.sources.read(map(shown_path, paths), tests=True)
    return {source.path: source for source in sources if survey.is_sound(source)}


def _telling_values(branches: Sequence[Branch]) -> dict[str, set[int] | None]:
    """For each macro whose value is used, numbers that give every outcome. None if no few would."""
    values: dict[str, set[int] | None] = {}

    def note(name: str, number: int) -> None:
        if (known := values.setdefault(name, {-1, 0, 1})) is not None:
            known.update((number - 1, number, number + 1))

    for branch in branches:
        words = syntax.tokens(branch.expression)
        pending: list[tuple[Expression, bool]] = [(syntax.parse(words), True)]
        while pending:
            expression, is_test = pending.pop()
            match expression:
                case str(name) if is_test:
                    note(name, 0)
                case str(name):
                    values[name] = None
                case Operation(sign, (str(name), Number(number)) | (Number(number), str(name))) if (
                    sign in COMPARISONS
                ):
                    note(name, number)
                case Operation(sign, operands) if sign != "defined":
                    pending += ((operand, sign in ("!", "&&", "||")) for operand in operands)
    return values
