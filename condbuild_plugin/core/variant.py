"""A variant, and the name that stands for it on every machine."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from . import flags as flag_rules
from . import foreign_names, host, platforms
from .arguments import require, require_items
from .errors import CondbuildError, shown
from .platforms import BUILT_IN, Platforms
from .spelling import suggestion

# No capitals: on macOS and Windows, values that differ only in case would share a folder.
_SAFE_VALUE = re.compile(r"[a-z0-9_.-]{0,23}[a-z0-9_]")
_HASH = re.compile(r"h[0-9a-f]{10}")
_TOOLCHAIN = re.compile(r"\w([\w.-]*\w)?", re.ASCII)
_LONGEST_FOLDER = 100
_SHAPE = (
    "a name is os-arch[-abi][-mode][-v_backend][+flag[-value]...][@toolchain], "
    "as in linux-arm64-release+use_ssl"
)


class _Flags(Mapping[str, str]):
    """Read-only and sorted. Unlike a mapping proxy, it can be hashed, copied and pickled."""

    def __init__(self, flags: Mapping[str, str]) -> None:
        self._flags = {name: str(value) for name, value in sorted(flags.items()) if value != ""}

    def __getitem__(self, name: str) -> str:
        return self._flags[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._flags)

    def __len__(self) -> int:
        return len(self._flags)

    def __hash__(self) -> int:
        return hash(tuple(self._flags.items()))

    def __repr__(self) -> str:
        return repr(self._flags)


@dataclass(frozen=True)
class Variant:
    """One thing to build for. `abi` is None on systems that have only one, and `mode` when none is set.

    `axes` has the value of each of the project's own axes that its platform has. `toolchain` is None unless
    toolchains are an axis.
    """

    os: str
    arch: str
    abi: str | None = None
    mode: str | None = None
    flags: Mapping[str, str] = field(default_factory=dict)
    v_backend: str = "c"
    axes: Mapping[str, str] = field(default_factory=dict)
    toolchain: str | None = None

    def __post_init__(self) -> None:
        require(str, os=self.os, arch=self.arch, v_backend=self.v_backend)
        require(str | None, abi=self.abi, mode=self.mode, toolchain=self.toolchain)
        require(Mapping, flags=self.flags, axes=self.axes)
        require_items(str, flags=self.flags, axes=self.axes)
        object.__setattr__(self, "axes", _Flags(self.axes))
        object.__setattr__(self, "flags", _Flags(self.flags))
        if self.abi is None and self.os in platforms.ABIS:
            object.__setattr__(self, "abi", "gnu")

    @classmethod
    def host(cls) -> Variant:
        """This machine, with no mode and no flags."""
        return cls(*host.detect())

    @classmethod
    def parse(cls, name: str) -> Variant:
        """The variant that a name stands for."""
        require(str, name=name)
        return parse_name(name, BUILT_IN)

    @cached_property
    def name(self) -> str:
        """`os-arch[-abi][-mode][-v_backend][+flag[-value]...][@toolchain]`. An axis is written as a flag."""
        words = [self.os, self.arch, self.abi, self.mode, self.v_backend]
        platform = "-".join(word for word in words if word not in (None, "gnu", "c"))
        values = {name: _value_in_name(value) for name, value in self.flags.items()}
        values |= {axis: f"-{value}" for axis, value in self.axes.items()}
        toolchain = f"@{self.toolchain}" if self.toolchain else ""
        return platform + "".join(f"+{name}{values[name]}" for name in sorted(values)) + toolchain

    def __str__(self) -> str:
        return self.name


def with_flags(variant: Variant, flags: Mapping[str, str]) -> Variant:
    """The variant with these flags added or changed. An empty value removes its flag."""
    return replace(variant, flags={**variant.flags, **flags}) if flags else variant


def with_values(variant: Variant, values: Mapping[str, str], own_axes: Collection[str]) -> Variant:
    """As `with_flags`, but a name in `own_axes` sets that axis, if the variant has it."""
    axes = {axis: values.get(axis, value) for axis, value in variant.axes.items()}
    flags = {name: value for name, value in values.items() if name not in own_axes}
    return replace(variant, axes=axes, flags={**variant.flags, **flags}) if values else variant


def value_on(variant: Variant, axis: str) -> str | None:
    """A variant's value, if any, on an axis: `os`, `mode`, `toolchain`, or one of the project's own."""
    if axis not in ("os", "arch", "abi", "mode", "v_backend", "toolchain"):
        return variant.axes.get(axis)
    value: str | None = getattr(variant, axis)
    return value


def check_toolchain_name(name: str) -> str:
    if not _TOOLCHAIN.fullmatch(name):
        raise CondbuildError(
            f"the toolchain {shown(name)} cannot be a part of a variant's name",
            hint="name it with letters, digits, '_', '.' and '-'",
        )
    return name


def platform_of(variant: Variant) -> Variant:
    """Only the OS, architecture and ABI of a variant."""
    return Variant(variant.os, variant.arch, variant.abi)


def flags_on(variant: Variant) -> list[str]:
    """The names of the flags that are true."""
    return [name for name, value in variant.flags.items() if flag_rules.is_on(value)]


def folder_name(variant: Variant) -> str:
    """The variant's name, shortened with a hash if it is too long for a folder."""
    name = variant.name
    return name if len(name) <= _LONGEST_FOLDER else f"{name[: _LONGEST_FOLDER - 11]}-{_hash(name)}"


def parse_name(name: str, table: Platforms, values: Sequence[str] = ()) -> Variant:
    """The variant that a name stands for on the given platforms. A hash may stand for one of `values`."""
    start, at, toolchain = name.partition("@")
    platform, *flag_words = start.split("+")
    try:
        return replace(
            _parse_platform(platform, table),
            flags=dict(_parse_flag(word, table, values) for word in flag_words),
            toolchain=check_toolchain_name(toolchain) if at else None,
        )
    except CondbuildError as error:
        # Only a name that goes wrong in its OS or its architecture is taken for another tool's.
        ours = foreign_names.variant_name(platform, table)
        is_foreign = ours and not _starts_well(platform, table)
        hint = f"write {'+'.join([str(ours), *flag_words])}{at}{toolchain}" if is_foreign else error.hint
        raise CondbuildError(f"bad variant {shown(name)}: {error.message}", hint=hint) from None


def is_host_name(name: str) -> bool:
    return name.lower().startswith("host")


def _starts_well(platform: str, table: Platforms) -> bool:
    os, _, rest = platform.lower().partition("-")
    arch = rest.partition("-")[0]
    return (
        platforms.OS_ALIASES.get(os, os) in {*table.ports, "host"}
        and platforms.ARCH_ALIASES.get(arch, arch) in table.arches
        and not rest.startswith("x86-64")
    )


def _parse_platform(text: str, table: Platforms) -> Variant:
    words = text.lower().split("-")
    if words[0] == "host":
        variant, rest = Variant.host(), words[1:]
    else:
        os = table.os(words[0])
        if len(words) < 2:
            raise CondbuildError("it has no architecture", hint=f"write {os}-{table.ports[os][0]}; {_SHAPE}")
        variant, rest = Variant(os, table.arch(words[1])), words[2:]
        if variant.arch not in table.ports[os]:
            raise CondbuildError(
                f"{os} does not run on {variant.arch}", hint="choose from " + ", ".join(table.ports[os])
            )
    if rest and platforms.has_abi(variant.os, rest[0]):
        variant = replace(variant, abi=rest.pop(0))
    if rest and rest[0] in table.modes:
        variant = replace(variant, mode=rest.pop(0))
    if rest and rest[0] in platforms.V_BACKENDS:
        variant = replace(variant, v_backend=rest.pop(0))
    if rest:
        known = {*platforms.ABIS.get(variant.os, ()), *table.modes, *platforms.V_BACKENDS}
        hint = _SHAPE if rest[0] in known else f"{suggestion(rest[0], known)} ({_SHAPE})"
        raise CondbuildError(f"unexpected {shown(rest[0])}", hint=hint)
    return variant


def _parse_flag(word: str, table: Platforms, values: Sequence[str]) -> tuple[str, str]:
    name, dash, value = word.partition("-")
    flag_rules.check_name(name, table)
    if dash and not value:
        raise CondbuildError(f"the flag {name!r} has no value after its '-'", hint=_SHAPE)
    if _HASH.fullmatch(value):
        for known in values:
            if _hash(known) == value:
                return name, known
        raise CondbuildError(
            f"the value of {name!r} is a hash, and the matrix has no value with that hash",
            hint=f"pass the value itself, with d={name}=VALUE or -d {name}=VALUE",
        )
    return name, value or flag_rules.ON


def _value_in_name(value: str) -> str:
    if value == flag_rules.ON:
        return ""
    return "-" + (value if _SAFE_VALUE.fullmatch(value) and not _HASH.fullmatch(value) else _hash(value))


def _hash(text: str) -> str:
    import hashlib

    return "h" + hashlib.sha256(text.encode("utf-8", "surrogatepass")).hexdigest()[:10]
