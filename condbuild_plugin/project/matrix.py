"""Plans the variants to build, from a matrix and a command line."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product

from ..core import flags, grammar, platforms
from ..core.errors import CondbuildError
from ..core.variant import Variant, parse_name, with_flags
from .request import AXES, Request, canonical
from .selector import Selector
from .settings import Axes

Values = Mapping[str, tuple[str, ...]]


def flags_in_play(axes: Axes, request: Request) -> set[str]:
    """The flags that the matrix or the command line names, whichever variants end up being built."""
    names = (*(axes.variants or ()), *request.variants)
    return {
        *request.flags,
        *(flag for flag_set in axes.flags or () for flag in flag_set),
        *(word.partition("-")[0] for name in names for word in name.split("+")[1:]),
    }


def plan(selector: Selector, axes: Axes, request: Request, host: Variant | None = None) -> list[Variant]:
    """The variants asked for, in a stable order. `cover` and `shard` are applied to this by the caller."""
    planner = _Planner(selector, host or Variant.host())
    if not request.variants:
        return planner.matrix(axes, request)
    if request.cover:
        raise CondbuildError("variant=cover cannot be mixed with other names", hint="give it alone")
    return planner.by_name(axes, request)


def is_excluded(selector: Selector, variant: Variant, axes: Axes) -> bool:
    return any(selector.facts(variant).satisfy(grammar.parse(text)) for text in axes.exclude)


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


class _Planner:
    def __init__(self, selector: Selector, host: Variant) -> None:
        self.selector = selector
        self.project = selector.project
        self.host = host

    def by_name(self, axes: Axes, request: Request) -> list[Variant]:
        named = [self._find(name, axes, request) for name in request.variants]
        for variant in named:
            if not self._agrees(variant, request.axes):
                words = " ".join(f"{axis}={','.join(values)}" for axis, values in request.axes.items())
                raise CondbuildError(
                    f"variant={variant.name} contradicts {words}",
                    hint="a variant's name says everything: put it all there, or do without variant=",
                )
        return self._limited(with_flags(variant, request.flags) for variant in named)

    def matrix(self, axes: Axes, request: Request) -> list[Variant]:
        own = self._own_values(axes)
        named = [self._parse(name) for name in axes.variants or ()]
        if modes := request.axes.get("mode"):
            # A name with no mode does not disagree with `mode=`: it takes it.
            named = [replace(each, mode=each.mode or mode) for each in named for mode in modes]
        kept = [variant for variant in named if self._agrees(variant, request.axes)]
        only_named = axes.variants is not None and not own and axes.flags is None
        if only_named and self._unmet(kept, request.axes) is None:
            multiplied: Iterator[Variant] = iter(())
        else:
            multiplied = self._multiply({**own, **request.axes}, axes.flags or ({},))
        possible = self._limited(
            variant
            for group in (multiplied, kept)
            for variant in (with_flags(each, request.flags) for each in group)
            if not is_excluded(self.selector, variant, axes)
        )
        # Narrowing the matrix on the command line may leave some of its own values unused.
        wanted = request.axes if request.axes or request.flags else own
        if unmet := self._unmet(possible, wanted):
            raise self._no_variant(*unmet, axes)
        if not possible:
            raise CondbuildError("the matrix is empty", hint="name a platform or a variant, or exclude less")
        return possible

    def _own_values(self, axes: Axes) -> Values:
        for axis in (*AXES, "flags"):
            if getattr(axes, axis) == ():
                raise CondbuildError(
                    f"the matrix is empty, because its '{axis}' is an empty list",
                    hint=f"give '{axis}' a value, or leave it out",
                )
        for flag_set in axes.flags or ():
            self._check_flags(flag_set)
        return {
            axis: tuple(dict.fromkeys(canonical(self.project, axis, value) for value in values))
            for axis in AXES
            if (values := getattr(axes, axis))
        }

    def _multiply(self, values: Values, flag_sets: Sequence[Mapping[str, str]]) -> Iterator[Variant]:
        modes: Sequence[str | None] = values.get("mode", (None,))
        for os, arch, abi in self._platforms(values):
            for mode, backend, flag_set in product(modes, values.get("v_backend", ("c",)), flag_sets):
                yield Variant(os, arch, abi, mode, flag_set, backend)

    def _platforms(self, values: Values) -> Iterator[tuple[str, str, str | None]]:
        host = self.host
        for os_word in values.get("os", ("host",)):
            os = host.os if os_word == "host" else os_word
            # The host exists, even where the table has never heard of it.
            arches = (*self.project.platforms.ports.get(os, ()), *([host.arch] if os == host.os else []))
            for arch_word in values.get("arch", (host.arch if host.arch in arches else arches[0],)):
                arch = host.arch if arch_word == "host" else arch_word
                if arch not in arches:
                    continue
                is_host = os_word == "host" and (
                    "os" in values or "arch" not in values or arch_word == "host"
                )
                abis = [abi for abi in values.get("abi", ()) if platforms.has_abi(os, abi)]
                yield from ((os, arch, abi) for abi in abis)
                if not abis:
                    yield os, arch, host.abi if is_host else None

    def _parse(self, name: str, values: Sequence[str] = ()) -> Variant:
        variant = parse_name(name, self.project.platforms, values)
        self._check_flags(variant.flags)
        if name.lower().startswith("host") and variant.abi == Variant.host().abi:
            return replace(variant, abi=self.host.abi)
        return variant

    def _find(self, name: str, axes: Axes, request: Request) -> Variant:
        """Parse a name, whose hashed values are looked for among all those that the project mentions."""
        declared = self.project.settings.flags
        values = [
            *(value for spec in declared.values() for value in spec.values),
            *(value for flag_set in (*(axes.flags or ()), request.flags) for value in flag_set.values()),
        ]
        return self._parse(name, values)

    def _check_flags(self, flag_set: Mapping[str, str]) -> None:
        for name, value in flag_set.items():
            flags.check(name, value, self.project.platforms, self.project.settings.flags)

    def _has(self, variant: Variant, axis: str, value: str) -> bool:
        return bool(getattr(variant, axis) == (getattr(self.host, axis) if value == "host" else value))

    def _agrees(self, variant: Variant, words: Values) -> bool:
        return all(
            any(self._has(variant, axis, value) for value in values)
            or (axis == "abi" and not any(platforms.has_abi(variant.os, value) for value in values))
            for axis, values in words.items()
        )

    def _unmet(self, variants: Sequence[Variant], wanted: Values) -> tuple[str, str] | None:
        """A value that was named and that no variant has."""
        for axis, values in wanted.items():
            for value in values:
                if not any(self._has(variant, axis, value) for variant in variants):
                    return axis, value
        return None

    def _no_variant(self, axis: str, value: str, axes: Axes) -> CondbuildError:
        ports = self.project.platforms.ports
        if axis == "os":
            hint = f"give it one of its architectures: arch={','.join(ports.get(value, (self.host.arch,)))}"
        elif axis == "arch":
            hint = f"give it one of its systems: os={','.join(os for os in ports if value in ports[os])}"
        else:
            systems = [os for os in platforms.ABIS if axis != "abi" or platforms.has_abi(os, value)]
            hint = f"give it a system that has it: os={','.join(systems)}"
        if axes.exclude:
            hint += "; or see whether 'exclude' removes it"
        return CondbuildError(f"{axis}={value} ends up with no variant", hint=hint)

    def _limited(self, variants: Iterator[Variant]) -> list[Variant]:
        limit = self.project.settings.max_variants
        unique: dict[Variant, None] = {}
        for variant in variants:
            unique[variant] = None
            if len(unique) > limit:
                raise CondbuildError(
                    f"the matrix has more than {limit} variants",
                    hint="narrow it, build variant=cover, or raise max_variants",
                )
        return list(unique)
