"""The variants that `check` judges against."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from ..core import grammar, platforms
from ..core.condition import atoms
from ..core.errors import CondbuildError
from ..core.variant import Variant, value_on
from ..project import matrix, unmet
from ..project.planner import is_excluded, set_by
from ..project.request import Request
from ..project.selector import Selector
from ..project.settings import AXES, Axes


@dataclass(frozen=True)
class Scope:
    variants: Sequence[Variant]
    #: The axes that somebody gave values. On the others, anything may yet be asked for.
    fixed: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    #: Whether the command line picked the platforms, which then need not be all that the project has.
    picked: bool = False

    def __post_init__(self) -> None:
        if not self.variants:
            raise CondbuildError("no variant is left to look at", hint="exclude less, or cut fewer shards")

    @property
    def has_platforms(self) -> bool:
        return "os" in self.fixed or "arch" in self.fixed

    def values(self, variant: Variant) -> tuple[object, ...]:
        """A variant's values on the fixed axes, apart from the project's own."""
        return tuple(value_on(variant, axis) for axis in self.fixed if axis in (*AXES, "toolchain"))


def listed_axes(own: Collection[str], axes: Axes, request: Request) -> list[str]:
    """Those of the project's own axes that the matrix or the command line gives values."""
    named = {axis for name in (*(axes.variants or ()), *request.variants) for axis in set_by(name)}
    return [axis for axis in own if axis in axes.own or axis in request.axes or axis in named]


def names_platforms(axes: Axes, request: Request) -> bool:
    return bool({"os", "arch"} & set(_fixed(axes, request)))


def of_matrix(variants: Sequence[Variant], axes: Axes, request: Request) -> Scope:
    picked = bool(request.axes or request.variants or request.cover or request.shard)
    own = dict.fromkeys(axis for variant in variants for axis in variant.axes)
    fixed = [*_fixed(axes, request), *listed_axes(own, axes, request)]
    if any(variant.toolchain for variant in variants):
        fixed.append("toolchain")
        picked |= bool(request.toolchains)
    return Scope(variants, tuple(fixed), axes.exclude, picked)


def of_all_platforms(selector: Selector, axes: Axes, request: Request) -> Scope:
    """The matrix on every known platform.

    Where the project's own axes make that too many, only one platform of each kind has all their values.
    """
    table = selector.project.platforms
    everywhere = replace(
        axes, os=tuple(table.ports), arch=tuple(sorted(table.arches)), flags=None, exclude=()
    )
    request = replace(request, cover=False)
    listed = {a: v for a, v in {**axes.own, **request.axes}.items() if a in selector.context.axes}
    firsts = replace(request, axes={**request.axes, **{a: values[:1] for a, values in listed.items()}})
    planned = matrix.plan(selector, everywhere, firsts, is_asked_for=False)
    size = len(planned) * math.prod(map(len, listed.values()))
    if size > max(len(planned), selector.project.settings.max_variants):
        for os, arch in _one_of_each_kind(selector, planned, axes.exclude):
            there = replace(everywhere, os=(os,), arch=(arch,))
            planned += matrix.plan(selector, there, request, is_asked_for=False)
    elif size > len(planned):
        planned = matrix.plan(selector, everywhere, request, is_asked_for=False)
    kept = [variant for variant in dict.fromkeys(planned) if not is_excluded(selector, variant, axes)]
    if not kept:
        raise unmet.excluded("no variant is left to look at", axes.exclude)
    return Scope(kept)


def _one_of_each_kind(
    selector: Selector, variants: Sequence[Variant], exclude: Sequence[str]
) -> list[tuple[str, str]]:
    """Platforms of one kind have the same axes and toolchains, and `exclude` treats them alike."""
    asked = [atom for text in exclude for atom in atoms(grammar.parse(text))]
    traits = defaultdict(set)
    for variant in variants:
        answers = tuple(map(selector.facts(variant).satisfy, asked))
        traits[variant.os, variant.arch].add((variant.axes, variant.toolchain, answers))
    host = Variant.host()
    by_kind: dict[object, tuple[str, str]] = {}
    for platform in sorted(traits, key=lambda each: each != (host.os, host.arch)):
        by_kind.setdefault(frozenset(traits[platform]), platform)
    return list(by_kind.values())


def every_base(selector: Selector, *, backends: bool) -> list[Variant]:
    """Every variant without flags that there is. V's backends multiply them, so those are optional.

    Each has the default value of those of the project's own axes that it has.
    """
    return [
        selector.project.own_axes.fitted(Variant(os, arch, abi, mode, v_backend=backend))
        for backend in (platforms.V_BACKENDS if backends else ("c",))
        for mode in (None, *selector.project.platforms.modes)
        for os, arches in selector.project.platforms.ports.items()
        for arch in arches
        for abi in platforms.ABIS.get(os, (None,))
    ]


def _fixed(axes: Axes, request: Request) -> tuple[str, ...]:
    named = {"os", "arch"} if axes.variants or request.variants else set()
    return tuple(axis for axis in AXES if axis in named or axis in request.axes or getattr(axes, axis))
