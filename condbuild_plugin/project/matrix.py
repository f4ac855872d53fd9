"""Plans the variants to build, from a matrix and a command line, and cuts the plan into shards."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..core.errors import CondbuildError
from ..core.trace import suppress
from ..core.variant import Variant
from .planner import Planner, set_by
from .request import Request, parse
from .selector import Selector
from .settings import Axes


def flags_in_play(axes: Axes, request: Request) -> set[str]:
    """The flags that the matrix or the command line names, whichever variants end up being built."""
    names = (*(axes.variants or ()), *request.variants)
    return {
        *request.flags,
        *(flag for flag_set in axes.flags or () for flag in flag_set),
        *(flag for name in names for flag in set_by(name)),
    }


def are_alike(a: Axes | None, b: Axes) -> bool:
    """Whether two matrices list the same things, in whatever order."""

    def contents(axes: Axes) -> object:
        values = {axis: set(listed) for axis, listed in axes.listed().items()}
        flag_sets = {frozenset(each.items()) for each in axes.flags or ({},)}
        return values, flag_sets, set(axes.variants or ()), set(axes.exclude)

    return a is not None and contents(a) == contents(b)


def host_alone(axes: Axes, request: Request) -> Axes:
    """The matrix of a command that starts from the host. A toolchain stays an axis if `axes` make it one."""
    return Axes(toolchain=request.toolchains) if axes.toolchain and request.toolchains else Axes()


def plan(
    selector: Selector,
    axes: Axes,
    request: Request,
    host: Variant | None = None,
    *,
    is_asked_for: bool = True,
) -> list[Variant]:
    """The variants asked for, in a stable order. `cover` and `shard` are applied to this by the caller.

    A matrix that is only looked at, not `is_asked_for`, may have values with no variant. Its size is
    limited only along the project's own axes.
    """
    planner = Planner(selector, host or Variant.host(), is_asked_for)
    if not request.variants:
        return planner.matrix(axes, request)
    if request.cover:
        word = "branches" if request.branches else "cover"
        raise CondbuildError(f"variant={word} cannot be mixed with other names", hint="give it alone")
    return planner.by_name(axes, request)


def of_default_preset(selector: Selector, axes: Axes, host: Variant | None = None) -> list[Variant]:
    """The variants of a command with no variables, if a default preset chooses them and can. Else none."""
    with suppress(CondbuildError):
        request = parse(selector.project, [])
        if request.preset and not request.cover:
            return plan(selector, axes, request, host)
    return []


def shard(variants: Sequence[Variant], part: tuple[int, int] | None) -> list[Variant]:
    """One of N parts whose sizes differ by one at most.

    Variants that differ only in flags share objects, so they stay side by side and only the cuts part them.
    """
    if part is None:
        return list(variants)
    index, count = part
    ordered = sorted(variants, key=lambda variant: (replace(variant, flags={}).name, variant.name))
    start, stop = (-(-i * len(ordered) // count) for i in (index - 1, index))
    return ordered[start:stop]
