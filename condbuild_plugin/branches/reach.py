"""Preprocesses the project for all variants at once, to find where each branch and `#error` is reached.

Every branch of a conditional is walked from the same macros, and at `#endif` the outcomes are joined. What a
file does depends only on the macros that it reads, so a header is walked again only when those differ.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial

from . import syntax
from .directives import Branch, Conditional, Directive, Node, directives_in, name_in, required_undefined
from .expressions import SOMETHING, Evaluator, Macro, gathered
from .files import SourceFiles
from .regions import Certainty, Region, Regions

MOST_NESTING = 100
_REMEMBERED_VISITS = 16
_ONCE = " once "


@dataclass(frozen=True)
class Vocabulary:
    """The macros that matter in some files."""

    #: Those that decide a condition or an `#include`, directly or through others.
    tested: frozenset[str]
    #: Those that the files define, other than as a default for what may come from outside.
    own: frozenset[str]

    @classmethod
    def of(cls, files: SourceFiles, paths: Sequence[str]) -> Vocabulary:
        texts = defaultdict(list)
        pending, defaults = [], set()
        for outline in map(files.outline, paths):
            for branch in outline.branches:
                pending += syntax.names_in(branch.expression)
                if (name := required_undefined(branch)) and name in _defined_in(branch):
                    defaults.add(name)
            if outline.guard:
                pending += syntax.names_in(outline.guard.expression)
            for directive in outline.directives:
                if directive.keyword == "define":
                    texts[name_in(directive)].append(directive.text)
                elif directive.keyword == "include" and syntax.is_name(directive.text):
                    pending.append(directive.text)
        tested = set()
        while pending:
            if (name := pending.pop()) not in tested:
                tested.add(name)
                pending += (other for text in texts.get(name, ()) for other in syntax.names_in(text))
        # Names with two underscores are the system's, even where a project defines one.
        own = {name for name in texts.keys() - defaults if not name.startswith("__")}
        guards = (required_undefined(guard) for path in paths if (guard := files.outline(path).guard))
        return cls(frozenset(tested), frozenset(own.union(filter(None, guards))))


def _defined_in(branch: Branch) -> list[str]:
    return [name_in(node) for node in branch.body if isinstance(node, Directive) and node.keyword == "define"]


@dataclass(eq=False, slots=True)
class _Visit:
    """What a file does. Its regions take for granted that the file itself is reached."""

    path: str
    #: The macros that it touches, as they were before. None for one that no file had set.
    reads: dict[str, Macro | None] = field(default_factory=dict)
    writes: dict[str, Macro] = field(default_factory=dict)
    branches: list[tuple[Branch, Region]] = field(default_factory=list)
    errors: list[tuple[int, Region]] = field(default_factory=list)
    includes: list[tuple[_Visit, Region]] = field(default_factory=list)


@dataclass(frozen=True)
class Reach:
    """A branch that is reached nowhere has no entry."""

    branches: Mapping[Branch, Region]
    #: By the path and the line of each `#error`.
    errors: Mapping[tuple[str, int], Region]


class Walker:
    """For the sources of one language. `initial` gives a macro as it is before a source's first line."""

    def __init__(
        self, files: SourceFiles, regions: Regions, vocabulary: Vocabulary, initial: Callable[[str], Macro]
    ) -> None:
        self._files, self._regions, self._tested = files, regions, vocabulary.tested
        undefined: Macro = ((None, regions.everywhere),)
        self._initial = cache(lambda name: undefined if name.startswith(_ONCE) else initial(name))
        self._evaluator = Evaluator(regions, self._macro)
        self._known: dict[str, list[_Visit]] = defaultdict(list)
        #: Each comes after all that it includes.
        self._visits: list[_Visit] = []
        self._entries: dict[_Visit, list[Region]] = defaultdict(list)
        self._visit = _Visit("")
        self._macros: dict[str, Macro] = {}
        #: What the innermost branch or file has set so far.
        self._written: dict[str, Macro] = {}
        self._open: list[str] = []
        self._depth = 0

    def add(self, source: str, selected: Region) -> None:
        self._visit, self._macros, self._written = _Visit(""), {}, {}
        for path in (*self._files.forced, source):
            self._entries[self._enter(path)].append(selected)

    def reached(self) -> Iterable[tuple[_Visit, Region]]:
        for visit in reversed(self._visits):
            if where := self._regions.either(self._entries[visit]):
                yield visit, where
                for included, region in visit.includes:
                    self._entries[included].append(self._regions.both(where, region))

    def _macro(self, name: str) -> Macro:
        macro = self._macros.get(name)
        self._visit.reads.setdefault(name, macro)
        return macro or self._initial(name)

    def _set(self, name: str, macro: Macro) -> None:
        self._macro(name)
        self._macros[name] = self._written[name] = macro

    def _enter(self, path: str) -> _Visit:
        known = self._known[path]
        visit = next((v for v in known if list(map(self._macros.get, v.reads)) == [*v.reads.values()]), None)
        if visit is None:
            outer, written = self._visit, self._written
            visit = self._visit = _Visit(path)
            self._written = visit.writes
            self._open.append(path)
            self._walk_file(path)
            self._open.pop()
            self._visit, self._written = outer, written
            self._visits.append(visit)
            known[:] = [visit, *known[: _REMEMBERED_VISITS - 1]]
        self._visit.reads = visit.reads | self._visit.reads
        self._macros |= visit.writes
        self._written |= visit.writes
        return visit

    def _walk_file(self, path: str) -> None:
        outline, everywhere = self._files.outline(path), self._regions.everywhere
        if not any(each[:2] == ("pragma", "once") for each in outline.directives):
            self._walk(outline.nodes, everywhere)
            return
        seen = dict(self._macro(_ONCE + path))

        def first_time(where: Region) -> None:
            self._set(_ONCE + path, ((SOMETHING, everywhere),))
            self._walk(outline.nodes, where)

        self._fork([(seen.get(None, ()), first_time), (seen.get(SOMETHING, ()), None)], everywhere)

    def _walk(self, nodes: Sequence[Node], where: Region) -> None:
        for node in nodes:
            if self._depth >= MOST_NESTING:
                self._give_up([node], where)
            elif isinstance(node, Conditional):
                self._conditional(node, where)
            elif node.keyword == "include":
                self._include(node.text, where)
            elif node.keyword == "error":
                self._visit.errors.append((node.line, where))
            elif node.keyword == "pragma":
                if node.text.startswith("pop_macro") and '"' in node.text:
                    maybe = self._regions.anywhere(Certainty.MAYBE)
                    self._set(node.text.split('"')[1], ((None, maybe), (SOMETHING, maybe)))
            elif (name := name_in(node)) in self._tested:
                meaning = syntax.definition(node.text) if node.keyword == "define" else None
                self._set(name, ((meaning, self._regions.everywhere),))

    def _conditional(self, conditional: Conditional, where: Region) -> None:
        both = self._regions.both
        ways: list[tuple[Region, Callable[[Region], None] | None]] = []
        rest = self._regions.everywhere
        for branch in conditional.branches:
            yes, no = self._evaluator.truth(branch.expression)
            taken, rest = both(rest, yes), both(rest, no)
            self._visit.branches.append((branch, both(where, taken)))
            ways.append((taken, partial(self._walk, branch.body) if branch.body else None))
            if not rest:
                break
        self._fork([*ways, (rest, None)], where)

    def _give_up(self, nodes: Sequence[Node], where: Region) -> None:
        """Any branch in these nodes may be reached, or in what they include."""
        operands = (each.text for each in directives_in(nodes) if each.keyword == "include")
        included = [path for operand in operands for path in self._files.included(self._visit.path, operand)]
        pending = [
            *nodes,
            *(n for p in self._files.with_included(included) for n in self._files.outline(p).nodes),
        ]
        unknown = self._regions.both(where, self._regions.anywhere(Certainty.INTRICATE))
        while pending:
            if isinstance(node := pending.pop(), Conditional):
                self._visit.branches += ((branch, unknown) for branch in node.branches)
                pending += (inner for branch in node.branches for inner in branch.body)

    def _include(self, operand: str, where: Region) -> None:
        regions = self._regions
        names = [(operand, regions.everywhere)]
        if syntax.is_name(operand):
            names = [("".join(m.body) if m else "", region) for m, region in self._macro(operand)]
        ways: list[tuple[Region, Callable[[Region], None] | None]] = []
        for name, region in names:
            # A file may include itself, but only a guard or a counter would end that.
            found = [p for p in self._files.included(self._visit.path, name) if self._open.count(p) < 2]
            if len(found) > 1:
                region = regions.both(region, regions.anywhere(Certainty.MAYBE))
            ways += [(region, partial(self._follow, path)) for path in found] or [(region, None)]
        self._fork(ways, where)

    def _follow(self, path: str, where: Region) -> None:
        visit = self._enter(path)
        self._visit.includes.append((visit, where))

    def _fork(self, ways: Sequence[tuple[Region, Callable[[Region], None] | None]], where: Region) -> None:
        """Go each way from the same macros. Afterwards, a macro is in each way's region what that left it."""
        both = self._regions.both
        ways = [way for way in ways if way[0]]
        self._depth += 1
        if len(ways) == 1:
            if step := ways[0][1]:
                step(both(where, ways[0][0]))
        elif any(step for _, step in ways):
            macros, written = self._macros, self._written
            outcomes: list[tuple[Region, dict[str, Macro]]] = []
            for region, step in ways:
                outcomes.append((region, {}))
                if step and (inside := both(where, region)):
                    self._macros, self._written = dict(macros), outcomes[-1][1]
                    step(inside)
            self._macros, self._written = macros, written
            for name in dict.fromkeys(name for _, changed in outcomes for name in changed):
                before = self._macro(name)
                after = [(region, changed.get(name, before)) for region, changed in outcomes]
                if all(macro == after[0][1] for _, macro in after):
                    self._set(name, after[0][1])
                else:
                    pairs = ((m, both(region, r)) for region, macro in after for m, r in macro)
                    self._set(name, gathered(self._regions, pairs))
        self._depth -= 1


def reach(regions: Regions, walkers: Iterable[Walker]) -> Reach:
    branches, errors = [], []
    for visit, where in (pair for walker in walkers for pair in walker.reached()):
        branches += [(branch, regions.both(where, region)) for branch, region in visit.branches]
        errors += [((visit.path, line), regions.both(where, region)) for line, region in visit.errors]
    return Reach(dict(gathered(regions, branches)), dict(gathered(regions, errors)))
