"""The variants that `check` judges against."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..core import platforms
from ..core.errors import CondbuildError
from ..core.variant import Variant
from ..project import matrix
from ..project.request import AXES, Request
from ..project.selector import Selector
from ..project.settings import Axes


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
        return tuple(getattr(variant, axis) for axis in self.fixed)


def names_platforms(axes: Axes, request: Request) -> bool:
    return bool({"os", "arch"} & set(_fixed(axes, request)))


def of_matrix(variants: Sequence[Variant], axes: Axes, request: Request) -> Scope:
    picked = bool(request.axes or request.variants or request.cover or request.shard)
    return Scope(variants, _fixed(axes, request), axes.exclude, picked)


def of_all_platforms(selector: Selector, axes: Axes, request: Request) -> Scope:
    table = selector.project.platforms
    everywhere = replace(
        axes, os=tuple(table.ports), arch=tuple(sorted(table.arches)), flags=None, exclude=()
    )
    planned = matrix.plan(selector, everywhere, replace(request, cover=False))
    return Scope([variant for variant in planned if not matrix.is_excluded(selector, variant, axes)])


def every_base(selector: Selector, *, backends: bool) -> list[Variant]:
    """Every variant without flags that there is. V's backends multiply them, so those are optional."""
    return [
        Variant(os, arch, abi, mode, v_backend=backend)
        for backend in (platforms.V_BACKENDS if backends else ("c",))
        for mode in (None, *platforms.MODES)
        for os, arches in selector.project.platforms.ports.items()
        for arch in arches
        for abi in platforms.ABIS.get(os, (None,))
    ]


def _fixed(axes: Axes, request: Request) -> tuple[str, ...]:
    named = {"os", "arch"} if axes.variants or request.variants else set()
    return tuple(axis for axis in AXES if axis in named or axis in request.axes or getattr(axes, axis))
