"""Which of a project's own axes each platform has."""

from __future__ import annotations

from dataclasses import replace

from ..core import axes, grammar, platforms
from ..core.condition import Tag, atoms
from ..core.dialect import Context, Dialect
from ..core.errors import CondbuildError, shown
from ..core.platforms import Platforms
from ..core.spelling import near_miss, suggestion
from ..core.variant import Variant, platform_of
from .settings import Settings, file_that_sets


class OwnAxes:
    def __init__(self, root: str, settings: Settings, table: Platforms) -> None:
        self._declared, self._texts, self._table = settings.axes, settings.axis_conditions, table
        self._by_platform: dict[tuple[str, str, str | None], axes.Declared] = {}
        for axis in self._texts:
            try:
                self._check_condition(axis)
            except CondbuildError as error:
                raise error.at(file_that_sets(root, "axes", axis, "when")) from None

    def of(self, variant: Variant) -> axes.Declared:
        """The axes that a variant's platform has, with their values."""
        if not self._texts:
            return self._declared
        key = variant.os, variant.arch, variant.abi
        if key not in self._by_platform:
            context = Context(self._table, frozenset(), {}, None)
            facts = Dialect().facts(platform_of(variant), frozenset(), context)
            lacking = {axis for axis, text in self._texts.items() if not facts.satisfy(grammar.parse(text))}
            self._by_platform[key] = {a: values for a, values in self._declared.items() if a not in lacking}
        return self._by_platform[key]

    def fitted(self, variant: Variant) -> Variant:
        """The variant with just the axes of its platform. One that is new to it gets its default."""
        if not self._declared:
            return variant
        return replace(
            variant, axes={a: variant.axes.get(a, each[0]) for a, each in self.of(variant).items()}
        )

    def checked(self, variant: Variant) -> Variant:
        """As `fitted`, for a variant that somebody wrote. A name gives axes as flags, which are moved."""
        declared = self._declared
        for axis in variant.axes.keys() - declared.keys():
            hint = suggestion(axis, declared) if declared else "declare it under [axes] in condbuild.toml"
            raise CondbuildError(f"unknown axis {shown(axis)}", hint=hint)
        written = {**variant.flags, **variant.axes}
        given = {axis: axes.canonical(axis, written[axis], declared) for axis in declared if axis in written}
        for axis in sorted(given.keys() - self.of(variant).keys()):
            raise CondbuildError(
                f"{platform_of(variant)} has no {axis}: that axis is for {self._texts[axis]!r}",
                hint=f"leave the {axis} out, or name such a platform",
            )
        flags = {name: value for name, value in variant.flags.items() if name not in declared}
        return self.fitted(replace(variant, axes=given, flags=flags))

    def example(self, axis: str) -> Variant | None:
        """A platform that has an axis."""
        ports = self._table.ports
        known = (
            Variant(os, arch, abi)
            for os in ports
            for arch in ports[os]
            for abi in platforms.ABIS.get(os, [None])
        )
        return next((each for each in known if axis in self.of(each)), None)

    def _check_condition(self, axis: str) -> None:
        """With flags or other axes in it, what a name or a matrix stands for would depend on their order."""
        words = {*self._table.words, *platforms.LATER_ARCHES}
        for atom in atoms(grammar.parse(self._texts[axis])):
            if isinstance(atom, Tag) and (atom.name in words or platforms.has_abi("linux", atom.name)):
                continue
            meant = near_miss(atom.name, words - {atom.name})
            hint = 'name platforms alone, as in "none and arm"; `exclude` under [matrix] can do the rest'
            raise CondbuildError(
                f"'axes.{axis}.when' asks about {shown(atom.name)}, which is not a platform's tag",
                hint=f"did you mean {meant!r}?" if meant else hint,
            )
