"""The evaluator: which variants select which files, and why."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from ..core import grammar
from ..core.condition import Atom, Condition, Facts, evaluate
from ..core.decision import Decision, Requirement, is_never
from ..core.dialect import Context, Dialect
from ..core.errors import located
from ..core.variant import Variant
from .project import Project
from .sources import Source, SourceReader


class Selector:
    """Judges a project's files. `flags` are the names of all the flags in play, besides the declared ones."""

    def __init__(self, project: Project, *, tags: Iterable[str] = (), flags: Iterable[str] = ()) -> None:
        settings = project.settings
        self.project = project
        self.tags = frozenset(tags)
        self.default = project.dialect("default")
        self.context = Context(
            project.platforms,
            frozenset({*settings.flags, *flags}).difference(settings.axes),
            {word: grammar.parse(text) for word, text in settings.suffixes.items()},
            settings.go_version,
            settings.axes,
            frozenset(settings.matrix.toolchain or ()),
        )
        self.sources = SourceReader(project, self.context)
        #: Whether a plugin may overrule decisions, so that conditions alone do not tell the outcome.
        self.overruled = project.plugins.implement("condbuild_select")
        self._tags: dict[Variant, frozenset[str]] = {}
        self._facts: dict[tuple[str, Dialect], Facts] = {}

    def extra_tags(self, variant: Variant) -> frozenset[str]:
        """The tags of `tags=` and of plugins, and the toolchain where that is an axis."""
        if variant not in self._tags:
            self._tags[variant] = self.tags.union(
                self.project.plugins.collect("condbuild_tags", str, variant=variant),
                [variant.toolchain] if variant.toolchain else [],
            )
        return self._tags[variant]

    def facts(self, variant: Variant, dialect: Dialect | None = None) -> Facts:
        key = variant.name, dialect or self.default
        if key not in self._facts:
            self._facts[key] = key[1].facts(variant, self.extra_tags(variant), self.context)
        return self._facts[key]

    def decide(self, source: Source, variant: Variant) -> Decision:
        """One file and one variant, with the reason."""
        decision = self._by_requirements(source, variant)
        if decision.selected and (source.rivals or source.naming.platform == "default"):
            for rival in source.rivals:
                if self._overrule(self._by_requirements(rival, variant), variant).selected:
                    decision = Decision(source.path, False, f"replaced by {rival.path}")
                    break
            else:
                decision = Decision(source.path, True, "no more specific sibling is selected")
        return self._overrule(decision, variant)

    def selected(self, sources: Sequence[Source], variants: Sequence[Variant]) -> list[int]:
        """For each file, the variants that select it, as bits: bit 0 stands for the first variant."""
        if self.overruled:
            return [sum(self.decide(s, v).selected << bit for bit, v in enumerate(variants)) for s in sources]
        table = _Table(self, variants)
        return [table.selected(source) for source in sources]

    def _by_requirements(self, source: Source, variant: Variant) -> Decision:
        own = self.facts(variant, source.dialect)
        # The header comes last, so that a file which its name rules out is never opened.
        stages: tuple[tuple[Facts, Callable[[], tuple[Requirement, ...]]], ...] = (
            (own, lambda: source.by_name),
            (self.facts(variant), lambda: source.by_rule),
            (own, lambda: self.sources.header(source).requirements),
        )
        held = []
        for facts, requirements in stages:
            for requirement in requirements():
                if not facts.satisfy(requirement.condition):
                    return Decision(source.path, False, _reason(source, requirement, "does not hold"))
                held.append(_reason(source, requirement, "holds"))
        return Decision(source.path, True, "; ".join(held) or "it has no condition")

    def _overrule(self, decision: Decision, variant: Variant) -> Decision:
        if not self.overruled:
            return decision
        result = self.project.plugins.first(
            "condbuild_select",
            "a Decision, True, False or None",
            lambda result: isinstance(result, Decision | bool),
            path=decision.path,
            variant=variant,
            decision=decision,
        )
        if isinstance(result, Decision):
            return Decision(decision.path, result.selected, result.reason)
        if result is None or result == decision.selected:
            return decision
        return Decision(decision.path, result, f"a plugin overruled this: {decision.reason}")


def _reason(source: Source, requirement: Requirement, verdict: str) -> str:
    if is_never(requirement):
        return requirement.origin
    return located(
        source.path if requirement.line else None, requirement.line, f"{requirement.origin} {verdict}"
    )


class _Table:
    """Evaluates each distinct condition once, for all the variants together."""

    def __init__(self, selector: Selector, variants: Sequence[Variant]) -> None:
        self._selector = selector
        self._variants = variants
        self._everywhere = (1 << len(variants)) - 1
        self._bits: dict[tuple[Dialect, Atom], int] = {}
        # By identity: the parsers give one object for one text, and hashing a tree is slow.
        self._conditions: dict[tuple[Dialect, int], tuple[int, Condition]] = {}

    def selected(self, source: Source) -> int:
        bits = self._eligible(source, self._everywhere)
        for rival in source.rivals:
            bits &= ~self._eligible(rival, bits)
        return bits

    def _eligible(self, source: Source, bits: int) -> int:
        for requirement in source.by_name:
            bits &= self._holds(source.dialect, requirement.condition)
        for requirement in source.by_rule:
            bits &= self._holds(self._selector.default, requirement.condition)
        if bits:
            for requirement in self._selector.sources.header(source).requirements:
                bits &= self._holds(source.dialect, requirement.condition)
        return bits

    def _holds(self, dialect: Dialect, condition: Condition) -> int:
        known = self._conditions.get((dialect, id(condition)))
        if known is None:
            bits = evaluate(condition, lambda atom: self._atom(dialect, atom), self._everywhere)
            known = self._conditions[dialect, id(condition)] = bits, condition
        return known[0]

    def _atom(self, dialect: Dialect, atom: Atom) -> int:
        bits = self._bits.get((dialect, atom))
        if bits is None:
            facts = (self._selector.facts(variant, dialect) for variant in self._variants)
            bits = self._bits[dialect, atom] = sum(true.has(atom) << bit for bit, true in enumerate(facts))
        return bits
