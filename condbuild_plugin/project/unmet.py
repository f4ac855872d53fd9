"""The errors for a matrix that lacks what was asked of it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ..core import platforms
from ..core.errors import CondbuildError, shown
from ..core.variant import Variant
from .project import Project


def excluded(problem: str, excludes: Iterable[str]) -> CondbuildError:
    quoted = " and ".join(map(shown, dict.fromkeys(excludes)))
    return CondbuildError(
        f"{problem}, because of exclude = {quoted}", hint="ask for other platforms or flags, or exclude less"
    )


def too_many(project: Project, *, by_axes: bool) -> CondbuildError:
    """`by_axes`: the project's own axes multiply it. A cover keeps each value of those that are listed."""
    cover = "take axes out of [matrix] and use variant=cover" if by_axes else "build variant=cover"
    return CondbuildError(
        f"the matrix has more than {project.settings.max_variants} variants",
        hint=f"narrow it, {cover}, or raise max_variants",
    )


def no_variant(
    project: Project, axis: str, value: str, toolchains: Sequence[str], host: Variant
) -> CondbuildError:
    """`toolchains` are those on the matrix's axis."""
    tables = project.settings.toolchains
    hint = _way_to_have(project, axis, value, host)
    if axis != "toolchain" and any(tables[name].when for name in toolchains if name in tables):
        hint += "; or a toolchain whose `when` allows it"
    return CondbuildError(f"{axis}={value} ends up with no variant", hint=hint)


def _way_to_have(project: Project, axis: str, value: str, host: Variant) -> str:
    settings, ports = project.settings, project.platforms.ports
    if axis == "os":
        return f"give it one of its architectures: arch={','.join(ports.get(value, (host.arch,)))}"
    if axis == "arch":
        return f"give it one of its systems: os={','.join(os for os in ports if value in ports[os])}"
    if axis == "toolchain" and (table := settings.toolchains.get(value)) and table.when:
        return f"it is for {table.when!r}: give it such a variant"
    if axis in settings.axis_conditions and (example := project.own_axes.example(axis)):
        words = f"{project.spelled('os')}={example.os} {project.spelled('arch')}={example.arch}"
        if example.abi not in (None, "gnu"):
            words += f" {project.spelled('abi')}={example.abi}"
        return f"that axis is for {settings.axis_conditions[axis]!r}: give it such a platform, as in {words}"
    if axis in ("toolchain", *settings.axes):
        return "take it out"
    systems = list(platforms.ABIS)
    if axis == "abi":
        systems = [os for os in systems if platforms.has_abi(os, value)]
    return f"give it a system that has it: os={','.join(systems)}"
