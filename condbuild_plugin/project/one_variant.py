"""Picks the one variant that a command such as `condbuild run` means."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ..core.errors import CondbuildError
from ..core.trace import trace
from ..core.variant import Variant, with_flags
from . import matrix
from .request import Request
from .selector import Selector
from .settings import Axes

_PLATFORM = ("os", "arch", "abi")


def pick(
    selector: Selector,
    axes: Axes,
    planned: Sequence[Variant],
    request: Request,
    host: Variant,
    warn: Callable[[str], None],
) -> Variant:
    """`planned` is what a build with the same variables has. What they leave open is this machine's."""
    if request.variants or request.cover or request.shard:
        return _only(planned)
    if request.axes or len(request.toolchains) > 1:
        return _only(_plainest(selector, _nearest(planned, request, host), request))
    native = [each for each in planned if (each.os, each.arch) == (host.os, host.arch)]
    native = _nearest(native, request, host)
    if len(native) == 1:
        return native[0]
    if planned and not native:
        warn(
            "the matrix has no variant for this machine, and one is built all the same;"
            f" to run one of the matrix, name it, as in variant={planned[0].name}"
        )
    trace("the matrix has %d variants for this machine, so the plain one is taken", len(native))
    return _only(matrix.plan(selector, matrix.host_alone(axes, request), request, host))


def _nearest(variants: Sequence[Variant], request: Request, host: Variant) -> list[Variant]:
    kept = list(variants)
    for axis in _PLATFORM:
        if axis not in request.axes:
            kept = [each for each in kept if getattr(each, axis) == getattr(host, axis)] or kept
    return kept


def _plainest(selector: Selector, variants: list[Variant], request: Request) -> list[Variant]:
    """Of the matrix's sets of flags, the one that adds nothing to the defaults and the command line's."""
    if len({each.flags for each in variants}) < 2:
        return variants
    plain = with_flags(Variant.host(), selector.project.all_flags({}, request.flags, has_defaults=True))
    return [each for each in variants if each.flags == plain.flags] or variants


def _only(variants: Sequence[Variant]) -> Variant:
    if not variants:
        raise CondbuildError("these variables leave no variant to run")
    if len(variants) > 1:
        raise several([each.name for each in variants])
    return variants[0]


def several(names: Sequence[str]) -> CondbuildError:
    return CondbuildError(
        f"one variant can be run, and this means {len(names)}: {', '.join(names)}",
        hint=f"name one, as in variant={names[0]}",
    )
