"""The covering matrix: a few variants that between them select every file that can be built."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import islice

from ..core import flag_relations, flags, grammar
from ..core.condition import Condition, FlagOn
from ..core.decision import Requirement, is_never
from ..core.errors import CondbuildError
from ..core.variant import Variant, with_values
from ..project import matrix, unmet
from ..project.planner import is_excluded
from ..project.request import Request
from ..project.selector import Selector
from ..project.settings import Axes
from ..project.sources import Source
from .logic import Formula, Logic
from .packing import Goal, Usable, pack
from .scope import listed_axes
from .space import Space, Term, flag_values, is_shelved, mentions, terms

_WAYS_PER_FILE = 64


@dataclass(frozen=True)
class Cover:
    variants: list[Variant]
    #: The files that no variant can select, but for those that are left out on purpose.
    unbuildable: list[str]

    @property
    def warning(self) -> str | None:
        if not self.unbuildable:
            return None
        listed = "".join(f"\n  {path}" for path in self.unbuildable)
        return f"no platform of the matrix builds these files, whatever the flags:{listed}"


def candidates(
    selector: Selector, axes: Axes, request: Request, host: Variant | None = None
) -> list[Variant]:
    """The best `planned` for `cover`. Unlike the plain plan, it keeps a platform that `exclude` allows only
    with flags that the matrix does not list, and the flag sets do not count towards `max_variants`."""
    unflagged = replace(axes, flags=None if axes.flags is None else ({},), exclude=())
    return matrix.plan(selector, unflagged, request, host)


def cover(
    selector: Selector, sources: Sequence[Source], planned: Sequence[Variant], request: Request, axes: Axes
) -> Cover:
    """Choose from the platforms of `planned`, with any flags and axes but those that are fixed."""
    return Choice(selector, sources, planned, request, axes, {}).cover(())


class Choice:
    """The variants to choose from, and the files that the chosen ones must select."""

    def __init__(
        self,
        selector: Selector,
        sources: Sequence[Source],
        planned: Sequence[Variant],
        request: Request,
        axes: Axes,
        further: Mapping[str, Sequence[str]],
    ) -> None:
        """`further` are flags and axes to vary even if no file asks about them, with more values to try."""
        self._selector, self._sources, self._request, self._axes = selector, sources, request, axes
        self._asked = {each: terms(selector, each, self._header) for s in sources for each in (s, *s.rivals)}
        excluded = [(selector.default, grammar.parse(text)) for text in axes.exclude]
        mentioned = mentions(term for some in (excluded, *self._asked.values()) for term in some)
        mentioned.update(map(FlagOn, further))
        flag_sets = [*(axes.flags or ()), *(each.flags for each in planned)]
        values = flag_values(selector, mentioned, flag_sets, any_name=not selector.project.settings.flags)
        fixed = {*request.flags, *listed_axes(selector.context.axes, axes, request)}
        #: The flags and axes that vary, with their values.
        self.free = {
            name: list(dict.fromkeys([*each, *further.get(name, ())]))
            for name, each in values.items()
            if name not in fixed
        }
        self.space = Space(selector, _bases(selector, planned, request, self.free), self.free)
        self._logic = self.space.logic
        self._allowed = self._logic.all_of([self.space.outside(axes.exclude), self.space.consistent])
        if self._logic.example(self._allowed) is None:
            raise unmet.excluded("the matrix is empty", axes.exclude)

    def selects(self, source: Source) -> Formula:
        return self.space.selects(source, self._header)

    def rule_out(self, boxes: Iterable[int]) -> bool:
        """Choose no variant in these boxes, unless that would leave none. This comes before any goal."""
        allowed = self._logic.all_of([self._allowed, *map(self._logic.outside, boxes)])
        if leaves_some := self._logic.example(allowed) is not None:
            self._allowed = Formula(allowed.box, tuple(dict.fromkeys(allowed.choices)))
        return leaves_some

    def goal(self, boxes: Iterable[int]) -> Goal:
        """Those of the boxes in which a variant can be chosen."""
        return tuple(filter(self._usable, boxes))

    def variant(self, box: int) -> Variant:
        """The plainest variant that can be chosen in a box."""
        return self.space.variant(self._plainest(box))

    def cover(self, further: Iterable[Goal], doubtful: Iterable[Sequence[int]] = ()) -> Cover:
        """Variants that select every file, and meet the further goals.

        They stay out of each `doubtful` set of boxes that no goal needs.
        """
        selector, logic = self._selector, self._logic
        goals = list(filter(None, (*self._goals_of_files(), *dict.fromkeys(further))))
        for some in doubtful:
            allowed = logic.all_of([self._allowed, *map(logic.outside, some)])
            usable = _usable(logic, allowed)
            if usable(logic.whole) and all(any(map(usable, goal)) for goal in goals):
                self._allowed, self._usable = allowed, usable
                goals = list(map(self.goal, goals))
        boxes = sorted(map(self._plainest, pack(goals, self._usable) or [logic.whole]), key=logic.lowest)
        chosen = list(dict.fromkeys(map(self.space.variant, boxes)))

        missed = _missed(selector, self._sources, chosen)
        if missed and (selector.overruled or selector.project.plugins.implement("condbuild_tags")):
            trials = _trials(selector, self.space.bases, self.free, self._axes, self._request)
            chosen += _by_trial(selector, missed, trials)
            missed = _missed(selector, missed, chosen)
        return Cover(chosen, [each.path for each in missed if not _on_purpose(each, self._asked[each])])

    @cached_property
    def _usable(self) -> Usable:
        return _usable(self._logic, self._allowed)

    def _plainest(self, box: int) -> int:
        return self._logic.example(Formula(box), self._allowed) or box

    def _goals_of_files(self) -> Iterable[Goal]:
        goals: dict[Formula, Goal] = {}
        for source in self._sources:
            selects = self.selects(source)
            imported = (self.space.holds(source.dialect, each) for each in _import_conditions(source))
            for formula in (selects, *(self._logic.all_of([selects, each]) for each in imported)):
                if formula not in goals:
                    try:
                        goals[formula] = _goal(self._logic, formula, self._allowed, self._usable)
                    except CondbuildError as error:
                        raise error.at(source.path) from None
        return goals.values()

    def _header(self, source: Source) -> Sequence[Requirement]:
        try:
            return self._selector.sources.header(source).requirements
        except CondbuildError:
            # It comes up again, if a chosen variant gets as far as opening the file.
            return ()


def _bases(
    selector: Selector, planned: Sequence[Variant], request: Request, free: Collection[str]
) -> list[Variant]:
    defaults = flags.defaults(selector.project.settings.flags)
    kept = {name: value for name, value in defaults.items() if name not in free} | dict(request.flags)
    return list(dict.fromkeys(replace(variant, flags=kept) for variant in planned))


def _import_conditions(source: Source) -> list[Condition]:
    """Every variant selects an Inko module, but compiles it only where an import of it holds."""
    if source.file is None:
        return []
    try:
        return [each.condition for each in source.dialect.read_imports(source.file)]
    except CondbuildError:
        # The build reports it if it reaches the module, and `check` does in any case.
        return []


def _usable(logic: Logic, allowed: Formula) -> Usable:
    if allowed == Formula(logic.whole):
        return logic.inhabited
    # Most `exclude` lists come to a few boxes, and then nothing needs solving.
    ways = list(islice(logic.boxes(allowed), _WAYS_PER_FILE + 1))
    solve = cache(lambda box: logic.example(Formula(box), allowed) is not None)

    def usable(box: int) -> bool:
        if not logic.inhabited(box):
            return False
        return any(logic.inhabited(box & way) for way in ways) or (len(ways) > _WAYS_PER_FILE and solve(box))

    return usable


def _goal(logic: Logic, formula: Formula, allowed: Formula, usable: Usable) -> Goal:
    ways = list(islice(logic.boxes(formula), _WAYS_PER_FILE))
    if goal := tuple(dict.fromkeys(filter(usable, ways))):
        return goal
    return tuple(islice(logic.boxes(logic.all_of([formula, allowed])), 1)) if ways else ()


def _missed(selector: Selector, sources: Sequence[Source], variants: Sequence[Variant]) -> list[Source]:
    return [s for s, bits in zip(sources, selector.selected(sources, variants), strict=True) if not bits]


def _trials(
    selector: Selector,
    bases: Sequence[Variant],
    free: Mapping[str, Sequence[str]],
    axes: Axes,
    request: Request,
) -> list[Variant]:
    """What a plugin decides cannot be solved for, only tried: the matrix's flag sets, and each flag alone."""
    declared = {name: spec.values or ("1",) for name, spec in selector.project.settings.flags.items()}
    alone = ({name: value} for name, values in {**declared, **free}.items() for value in values)
    settings = selector.project.settings
    unlisted = settings.axes.keys() - listed_axes(settings.axes, axes, request)
    on_axes = ({axis: value} for axis in sorted(unlisted) for value in settings.axes[axis])
    tried = [{}, *map(selector.project.read_flags, axes.flags or ()), *alone, *on_axes]
    defaults = flags.defaults(settings.flags)
    wholes = (
        flag_relations.completed({**defaults, **each, **request.flags}, settings.flags) for each in tried
    )
    sound = (
        whole
        for whole in wholes
        if request.flags.items() <= whole.items() and not flag_relations.first_conflict(whole, settings.flags)
    )
    variants = (with_values(base, whole, settings.axes) for whole in sound for base in bases)
    return [variant for variant in dict.fromkeys(variants) if not is_excluded(selector, variant, axes)]


def _by_trial(selector: Selector, sources: Sequence[Source], trials: Sequence[Variant]) -> list[Variant]:
    logic = Logic([len(trials)])
    goals = [(bits,) for bits in dict.fromkeys(selector.selected(sources, trials)) if bits]
    return [trials[logic.lowest(box)[0]] for box in pack(goals, logic.inhabited)]


def _on_purpose(source: Source, asked: Sequence[Term]) -> bool:
    by_accident = not source.naming.test and not source.by_rule and any(map(is_never, source.by_name))
    return is_shelved(asked) and not by_accident
