"""Every variant that some platforms and flags can make, and where in that space a file is selected."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain, count

from ..core import flag_relations, flags, grammar
from ..core.condition import And, Atom, Condition, Equals, Facts, FlagOn, Not, Or, Tag, atoms
from ..core.decision import Requirement
from ..core.dialect import Dialect
from ..core.errors import CondbuildError
from ..core.variant import Variant, with_flags, with_values
from ..project.selector import Selector
from ..project.sources import Source
from .logic import NOWHERE, Formula, Logic

#: A condition, with the dialect whose words it is in.
Term = tuple[Dialect, Condition]
HeaderOf = Callable[[Source], Sequence[Requirement]]

IGNORE = Tag("ignore")
_UNSET = ""


def terms(selector: Selector, source: Source, header: HeaderOf) -> list[Term]:
    """All that a file asks for itself, apart from its rivals."""
    return [
        *((source.dialect, requirement.condition) for requirement in (*source.by_name, *header(source))),
        *((selector.default, rule.condition) for rule in source.by_rule),
    ]


def flag_values(
    selector: Selector, mentioned: Iterable[Atom], flag_sets: Iterable[Mapping[str, str]], *, any_name: bool
) -> dict[str, list[str]]:
    """The values worth trying for each flag and axis that is mentioned, the plainest first.

    With `any_name`, whatever is written as a flag is one, as in a project that declares none.
    """
    declared = selector.project.settings.flags
    # Whatever is asked about one flag may bear on those that it implies or conflicts with.
    names = set(chain(*flag_relations.implications(declared), *flag_relations.conflicts(declared)))
    compared, used = defaultdict(set), defaultdict(list)
    for atom in mentioned:
        is_known = atom.name in selector.context.flags or atom.name in selector.context.axes
        if is_known or (any_name and not isinstance(atom, Tag)):
            names.add(atom.name)
        if isinstance(atom, Equals):
            compared[atom.name].add(atom.value)
    for flag_set in flag_sets:
        for name, value in flag_set.items():
            used[name].append(value)
    values, defaults = {}, flag_relations.completed(flags.defaults(declared), declared)
    for name in sorted(names):
        spec = declared.get(name, flags.FlagSpec())
        plainest = [defaults.get(name, _UNSET), _UNSET]
        if name in selector.context.axes:
            values[name] = list(selector.context.axes[name])
        elif spec.values or spec.is_boolean:
            values[name] = list(dict.fromkeys([*plainest, *(spec.values or [flags.ON])]))
        elif _can_be_flag(name, selector):
            other = next(str(number) for number in count(1) if str(number) not in compared[name])
            values[name] = list(dict.fromkeys([*plainest, *used[name], *sorted(compared[name]), other]))
    return values


def _can_be_flag(name: str, selector: Selector) -> bool:
    try:
        flags.check_name(name, selector.project.platforms)
    except CondbuildError:
        return False
    return True


class Space:
    """Each of `bases` with any of the `values` of flags and axes. The bases set none of those flags.

    Those of `open_tags` that do not depend on the base may be true or false besides.
    """

    def __init__(
        self,
        selector: Selector,
        bases: Sequence[Variant],
        values: Mapping[str, Sequence[str]],
        open_tags: Iterable[str] = (),
        spare: Sequence[int] = (),
    ) -> None:
        """`spare` are the sizes of further variables, which come last and are the caller's own."""
        self.bases = bases
        self._selector = selector
        self.values = values
        self._flags = {name: variable for variable, name in enumerate(values, 1)}
        self._open = {name: variable for variable, name in enumerate(sorted(open_tags), 1 + len(values))}
        self.logic = Logic([len(bases), *map(len, values.values()), *(2 for _ in self._open), *spare])
        self._facts: dict[Dialect, list[Facts]] = {}
        self._atoms: dict[tuple[Dialect, Atom, bool], Formula] = {}

    def holds(self, dialect: Dialect, condition: Condition, wanted: bool = True) -> Formula:
        """Where a condition is true; or, if `wanted` is False, where it is false."""
        if isinstance(condition, Not):
            return self.holds(dialect, condition.operand, not wanted)
        if isinstance(condition, And | Or):
            join = self.logic.all_of if isinstance(condition, And) == wanted else self.logic.any_of
            return join([self.holds(dialect, operand, wanted) for operand in condition.operands])
        key = dialect, condition, wanted
        formula = self._atoms.get(key)
        if formula is None:
            formula = self._atoms[key] = self._atom(*key)
        return formula

    def all_hold(self, some: Iterable[Term]) -> Formula:
        return self.logic.all_of(self.holds(*term) for term in some)

    def selects(self, source: Source, header: HeaderOf) -> Formula:
        """Where a file is selected."""
        own = self.all_hold(terms(self._selector, source, header))
        no_rival = (
            self.logic.any_of(self.holds(*term, False) for term in terms(self._selector, rival, header))
            for rival in source.rivals
        )
        return self.logic.all_of([own, *no_rival])

    def outside(self, exclude: Iterable[str]) -> Formula:
        """Where none of a matrix's `exclude` holds."""
        return self.all_hold((self._selector.default, Not(grammar.parse(text))) for text in exclude)

    @cached_property
    def consistent(self) -> Formula:
        """Where every flag that is on has those that it implies, and none that it conflicts with."""
        declared = self._selector.project.settings.flags
        usual = flag_relations.completed(flags.defaults(declared), declared)
        rules: list[Condition] = []
        # The search tries the first way first, so that is the one which leaves a default as it is.
        for name, other in flag_relations.implications(declared):
            ways = (Not(FlagOn(name)), FlagOn(other))
            rules.append(Or(ways[::-1] if other in usual else ways))
        for pair in flag_relations.conflicts(declared):
            rules.append(Or(tuple(Not(FlagOn(name)) for name in sorted(pair, key=usual.__contains__))))
        return self.all_hold((self._selector.default, rule) for rule in rules)

    def on(self, wanted: Callable[[Variant], bool]) -> Formula:
        """Where the base is one of those wanted."""
        return self.logic.where(0, sum(wanted(base) << bit for bit, base in enumerate(self.bases)))

    def has(self, name: str, value: str) -> Formula:
        """Where an axis or a flag that varies has one of its values."""
        chosen = self.logic.where(self._flags[name], 1 << self.values[name].index(value))
        return self.logic.all_of([chosen, self.with_axis(name)])

    def with_axis(self, name: str, wanted: bool = True) -> Formula:
        """Where the platform has an axis; or, if `wanted` is False, lacks it. A flag is everywhere."""
        project = self._selector.project
        if name not in project.settings.axis_conditions:
            return Formula(self.logic.whole) if wanted else NOWHERE
        return self.on(lambda base: (name in project.own_axes.of(base)) == wanted)

    def variant(self, box: int) -> Variant:
        """The plainest variant in a box."""
        base, *chosen = self.logic.lowest(box)
        values = {name: self.values[name][index] for name, index in zip(self.values, chosen, strict=False)}
        return with_values(self.bases[base], values, self._selector.context.axes)

    def _atom(self, dialect: Dialect, atom: Atom, wanted: bool) -> Formula:
        def where(variable: int, bits: int) -> Formula:
            return self.logic.where(variable, bits if wanted else ~bits)

        if dialect not in self._facts:
            self._facts[dialect] = [self._selector.facts(base, dialect) for base in self.bases]
        true = [facts.has(atom) for facts in self._facts[dialect]]
        if isinstance(atom, Tag) and atom.name in self._open and len(set(true)) == 1:
            return where(self._open[atom.name], 0b10)
        by_base = where(0, sum(each << bit for bit, each in enumerate(true)))
        if atom.name in self._flags and atom.name in self._selector.context.axes:
            if not isinstance(atom, Equals):
                return by_base
            values = self.values[atom.name]
            by_value = where(
                self._flags[atom.name], sum((v == atom.value) << i for i, v in enumerate(values))
            )
            on_axis = self.logic.all_of([by_value, self.with_axis(atom.name)])
            return on_axis if wanted else self.logic.any_of([on_axis, self.with_axis(atom.name, False)])
        if atom.name not in self._flags or all(true):
            return by_base
        # Dialects differ on which values are on, and on whether flags count at all: so ask.
        base = self.bases[true.index(False)]
        on = (
            self._selector.facts(with_flags(base, {atom.name: value}), dialect).has(atom)
            for value in self.values[atom.name]
        )
        by_flag = where(self._flags[atom.name], sum(each << bit for bit, each in enumerate(on)))
        return (self.logic.any_of if wanted else self.logic.all_of)([by_base, by_flag])


def mentions(some: Iterable[Term]) -> set[Atom]:
    return {atom for _, condition in some for atom in atoms(condition)}


def is_shelved(some: Iterable[Term]) -> bool:
    """Whether a file is left out on purpose, by `ignore` or `false`, whatever else may be true."""
    return any(not _can_be(condition, True) for _, condition in some)


def _can_be(condition: Condition, wanted: bool) -> bool:
    if isinstance(condition, Not):
        return _can_be(condition.operand, not wanted)
    if isinstance(condition, And | Or):
        join = all if isinstance(condition, And) == wanted else any
        return join(_can_be(operand, wanted) for operand in condition.operands)
    return not wanted or condition != IGNORE
