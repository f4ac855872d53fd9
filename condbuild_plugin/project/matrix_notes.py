"""Where a plan is right by the rules, and yet probably not what the author of a matrix meant."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from ..core import flag_relations, flags
from ..core.errors import CondbuildError, Note, shown
from ..core.trace import suppress
from ..core.variant import Variant, flags_on, is_host_name, with_flags
from .planner import excluded_by, set_by
from .project import Project
from .request import Request, canonical
from .selector import Selector
from .settings import Axes


def on_excluded(
    selector: Selector, axes: Axes, request: Request, variants: Sequence[Variant]
) -> Iterator[Note]:
    """`variant=` and a build in place do not go through the matrix."""
    if not (request.variants or request.axes or request.flags):
        return
    for variant in variants:
        if text := excluded_by(selector, variant, axes):
            message = f"{variant.name} was asked for, although the matrix has exclude = {shown(text)}"
            yield Note("excluded", message, "flags that must never meet can say so with `conflicts`")


def on_borrowed_arch(
    project: Project, axes: Axes, request: Request, variants: Sequence[Variant]
) -> Iterator[Note]:
    """`os=linux` gets the architectures of the firmware too, where the matrix has Linux by a whole name."""
    if "os" not in request.axes or "arch" in request.axes or not (axes.os and axes.arch and axes.variants):
        return
    with suppress(CondbuildError):
        named = [project.variant_named(name) for name in axes.variants]
        listed = {canonical(project, "os", word) for word in axes.os}
        listed |= {Variant.host().os} if "host" in listed else set()
        for os, arch in dict.fromkeys((each.os, each.arch) for each in variants if each.os not in listed):
            meant = list(dict.fromkeys(each.arch for each in named if each.os == os))
            if meant and arch not in meant:
                message = f"{os}-{arch} is not in the matrix, and is taken since the matrix's arch has {arch}"
                hint = f"to do without it, add {project.spelled('arch')}={','.join(meant)}"
                yield Note("borrowed-arch", message, hint)


def on_entries(project: Project, axes: Axes) -> Iterator[Note]:
    """What a matrix lists, and does not get as it seems to."""
    for name in axes.variants or ():
        # A name with a hash in it is the planner's to read.
        with suppress(CondbuildError):
            yield from _on_name(project, name)
    if flag_relations.conflicts(project.settings.flags):
        for flag_set in axes.flags or ():
            with suppress(CondbuildError):
                yield from _on_flag_set(project, project.read_flags(flag_set))


def _on_flag_set(project: Project, own: Mapping[str, str]) -> Iterator[Note]:
    """A set that conflicts in itself is what a product of flags gives. One that a default spoils is not."""
    declared = project.settings.flags
    if flag_relations.first_conflict(flag_relations.completed(own, declared), declared):
        return
    values = project.all_flags(own, {}, has_defaults=True)
    if pair := flag_relations.first_conflict(values, declared):
        why = flag_relations.describe(pair, values, declared)
        message = f"the matrix leaves out its flags {list(own)}: {why}"
        yield Note("conflict", message, 'turn the default off there, with "NAME="')


def _on_name(project: Project, name: str) -> Iterator[Note]:
    variant, declared = project.variant_named(name), project.settings.flags
    if conflict := project.conflict(variant):
        yield Note(
            "conflict", f"the matrix's variant {name} is left out: {conflict.message}", "correct its name"
        )
        return
    if is_host_name(name):
        return
    written = set_by(name)
    for flag, value in flags.defaults(declared).items():
        if not flags.is_on(value) or flag in written or flag in flags_on(variant):
            continue
        having = with_flags(variant, flag_relations.completed({flag: value}, declared))
        if project.conflict(having) or any(
            each in written for each in having.flags.keys() - variant.flags.keys()
        ):
            continue
        word = f"+{flag}" if value == flags.ON else f"+{flag}-{value}"
        hint = f"a whole name is exact: write {with_flags(variant, {flag: value}).name}"
        if declared[flag].is_boolean:
            hint += f", or add +{flag}-off if it is meant"
        yield Note("lacks-default", f"the matrix's variant {name} lacks {word}, which is on by default", hint)
