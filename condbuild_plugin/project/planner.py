"""Works out the variants that a matrix and a command line stand for. `matrix.plan` is the way in."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, product

from ..core import flags, grammar, platforms
from ..core.errors import CondbuildError
from ..core.variant import Variant, check_toolchain_name, value_on, with_flags, with_values
from . import collisions
from .request import Request, canonical
from .selector import Selector
from .settings import Axes

Values = Mapping[str, tuple[str, ...]]


def set_by(name: str) -> list[str]:
    """The flags and axes that a variant's name sets."""
    return [word.partition("-")[0] for word in name.partition("@")[0].split("+")[1:]]


def asked(axes: Axes, request: Request) -> Values:
    """The values that the command line gives, with the toolchains if those are an axis."""
    if len(request.toolchains) > 1 or (request.toolchains and axes.toolchain):
        return {**request.axes, "toolchain": request.toolchains}
    return request.axes


def is_excluded(selector: Selector, variant: Variant, axes: Axes) -> bool:
    return any(selector.facts(variant).satisfy(grammar.parse(text)) for text in axes.exclude)


class Planner:
    def __init__(self, selector: Selector, host: Variant, is_asked_for: bool) -> None:
        self.is_asked_for = is_asked_for
        self.selector = selector
        self.project = selector.project
        self.host = host

    def by_name(self, axes: Axes, request: Request) -> list[Variant]:
        found = (self._find(name, axes, request) for name in request.variants)
        named = [each for variant in found for each in self._with_toolchains(variant, axes, request)]
        for variant in named:
            wanted = dict(request.axes)
            if variant.toolchain and request.toolchains:
                wanted["toolchain"] = request.toolchains
            if not self._agrees(variant, wanted):
                words = " ".join(f"{axis}={','.join(values)}" for axis, values in wanted.items())
                raise CondbuildError(
                    f"variant={variant.name} contradicts {words}",
                    hint="a variant's name says everything: put it all there, or do without variant=",
                )
        return self._limited(with_flags(variant, request.flags) for variant in named)

    def matrix(self, axes: Axes, request: Request) -> list[Variant]:
        own, given = self._own_values(axes), asked(axes, request)
        kept = self._listed_and_asked_for(axes, request)
        only_named = axes.variants is not None and not own and axes.flags is None
        multiplied: Iterable[Variant] = ()
        if not only_named or self._unmet(kept, given):
            multiplied = self._multiply({**own, **given}, axes.flags or ({},))
        possible = self._limited(self._possible(chain(multiplied, kept), axes, request))
        self._check_all_met(possible, own, axes, request)
        return possible

    def _listed_and_asked_for(self, axes: Axes, request: Request) -> list[Variant]:
        """The variants that the matrix names whole, and that the command line does not rule out."""
        given, toolchains = asked(axes, request), request.toolchains
        named = [each for name in axes.variants or () for each in self._listed(name, axes, request)]
        if toolchains:
            named = [each for each in named if not each.toolchain or each.toolchain in toolchains]
        return [each for each in named if self._agrees(each, given)]

    def _possible(self, variants: Iterable[Variant], axes: Axes, request: Request) -> Iterator[Variant]:
        """With the command line's flags, and without those that are excluded or have no compiler."""
        for each in variants:
            variant = with_flags(each, request.flags)
            if not is_excluded(self.selector, variant, axes) and self._can_compile(variant):
                yield variant

    def _check_all_met(self, possible: list[Variant], own: Values, axes: Axes, request: Request) -> None:
        """Refuse a plan that is empty, or has no variant for a value that was named."""
        given = asked(axes, request)
        # Narrowing the matrix on the command line may leave some of its own values unused.
        wanted = given if given or request.flags else own
        if self.is_asked_for and (unmet := self._unmet(possible, wanted)):
            raise self._no_variant(*unmet, axes, request)
        if not possible:
            raise CondbuildError("the matrix is empty", hint="name a platform or a variant, or exclude less")

    def _own_values(self, axes: Axes) -> Values:
        for axis, listed in (*axes.listed().items(), ("flags", axes.flags)):
            if listed == ():
                raise CondbuildError(
                    f"the matrix is empty, because its '{axis}' is an empty list",
                    hint=f"give '{axis}' a value, or leave it out",
                )
        for flag_set in axes.flags or ():
            self.project.read_flags(flag_set)
        return {
            axis: tuple(dict.fromkeys(canonical(self.project, axis, value) for value in values))
            for axis, values in axes.listed().items()
        }

    def _listed(self, name: str, axes: Axes, request: Request) -> Iterator[Variant]:
        """A name in the matrix does not disagree with a `mode=` or `board=` that it omits: it takes it."""
        variant = self._parse(name)
        modes = (variant.mode,) if variant.mode else request.axes.get("mode", (None,))
        taken = [axis for axis in variant.axes if axis in request.axes and axis not in set_by(name)]
        for mode, values in product(modes, product(*(request.axes[axis] for axis in taken))):
            each = with_values(replace(variant, mode=mode), dict(zip(taken, values, strict=True)))
            yield from self._with_toolchains(each, axes, request)

    def _with_toolchains(self, variant: Variant, axes: Axes, request: Request) -> list[Variant]:
        """Where toolchains are an axis, a name with none takes the command line's, or the first that fits."""
        if variant.toolchain:
            return [variant]
        if names := asked(axes, request).get("toolchain"):
            return [replace(variant, toolchain=self._toolchain(name)) for name in names]
        listed = (replace(variant, toolchain=self._toolchain(name)) for name in axes.toolchain or ())
        return [next(filter(self._can_compile, listed), variant)]

    def _toolchain(self, name: str) -> str:
        collisions.check_toolchain(check_toolchain_name(name), self.project.settings, self.project.platforms)
        return name

    def _can_compile(self, variant: Variant) -> bool:
        """A table's `when` keeps its toolchain from the other variants, as an OS has only its own ports."""
        table = self.project.settings.toolchains.get(variant.toolchain or "")
        return not (table and table.when) or self.selector.facts(variant).satisfy(grammar.parse(table.when))

    def _multiply(self, values: Values, flag_sets: Sequence[Mapping[str, str]]) -> Iterator[Variant]:
        modes: Sequence[str | None] = values.get("mode", (None,))
        backends = values.get("v_backend", ("c",))
        toolchains: Sequence[str | None] = [*map(self._toolchain, values.get("toolchain", ()))] or (None,)
        own = {axis: values.get(axis, known[:1]) for axis, known in self.project.settings.axes.items()}
        defaults = flags.defaults(self.project.settings.flags)
        flag_sets = [defaults | self.project.read_flags(flag_set) for flag_set in flag_sets]
        for os, arch, abi in self._platforms(values):
            for mode, backend in product(modes, backends):
                for chosen in product(*own.values()):
                    on_axes = dict(zip(own, chosen, strict=True))
                    for flag_set, toolchain in product(flag_sets, toolchains):
                        yield Variant(os, arch, abi, mode, flag_set, backend, on_axes, toolchain)

    def _platforms(self, values: Values) -> Iterator[tuple[str, str, str | None]]:
        for os_word in values.get("os", ("host",)):
            os = self.host.os if os_word == "host" else os_word
            abis: list[str | None] = [abi for abi in values.get("abi", ()) if platforms.has_abi(os, abi)]
            for arch_word, arch in self._arches(os, values):
                for abi in abis or [self._default_abi(os_word, arch_word, values)]:
                    yield os, arch, abi

    def _arches(self, os: str, values: Values) -> Iterator[tuple[str, str]]:
        """Those that a system has of the ones that are asked for, each as written and as meant."""
        host = self.host
        known = list(self.project.platforms.ports.get(os, ()))
        if os == host.os:  # the host exists, even where the table has never heard of it
            known.append(host.arch)
        default = host.arch if host.arch in known else known[0]
        for word in values.get("arch", (default,)):
            arch = host.arch if word == "host" else word
            if arch in known:
                yield word, arch

    def _default_abi(self, os_word: str, arch_word: str, values: Values) -> str | None:
        """The host's, if the words ask for the host. `arch=arm64` alone does not."""
        is_arch_alone = "os" not in values and "arch" in values and arch_word != "host"
        return self.host.abi if os_word == "host" and not is_arch_alone else None

    def _parse(self, name: str, values: Sequence[str] = ()) -> Variant:
        variant = self.project.variant_named(name, values)
        self.project.read_flags(variant.flags)
        if variant.toolchain:
            self._toolchain(variant.toolchain)
        if name.lower().startswith("host") and variant.abi == Variant.host().abi:
            return replace(variant, abi=self.host.abi)
        return variant

    def _find(self, name: str, axes: Axes, request: Request) -> Variant:
        """Parse a name, whose hashed values are looked for among all those that the project mentions."""
        declared = self.project.settings.flags
        values = [
            *(value for spec in declared.values() for value in spec.values),
            *flags.defaults(declared).values(),
            *(value for flag_set in (*(axes.flags or ()), request.flags) for value in flag_set.values()),
        ]
        return self._parse(name, values)

    def _has(self, variant: Variant, axis: str, value: str) -> bool:
        is_hosts = value == "host" and axis in ("os", "arch")
        return value_on(variant, axis) == (value_on(self.host, axis) if is_hosts else value)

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

    def _no_variant(self, axis: str, value: str, axes: Axes, request: Request) -> CondbuildError:
        tables = self.project.settings.toolchains
        names = asked(axes, request).get("toolchain") or axes.toolchain or ()
        hint = self._way_to_have(axis, value)
        if axis != "toolchain" and any(tables[name].when for name in names if name in tables):
            hint += "; or a toolchain whose `when` allows it"
        if axes.exclude:
            hint += "; or see whether 'exclude' removes it"
        return CondbuildError(f"{axis}={value} ends up with no variant", hint=hint)

    def _way_to_have(self, axis: str, value: str) -> str:
        """A hint on what the matrix lacks for a variant with a value."""
        settings, ports = self.project.settings, self.project.platforms.ports
        if axis == "os":
            return f"give it one of its architectures: arch={','.join(ports.get(value, (self.host.arch,)))}"
        if axis == "arch":
            return f"give it one of its systems: os={','.join(os for os in ports if value in ports[os])}"
        if axis == "toolchain":
            table = settings.toolchains.get(value)
            if table and table.when:
                return f"it is for {table.when!r}: give it such a variant"
        if axis in ("toolchain", *settings.axes):
            return "take it out"
        systems = list(platforms.ABIS)
        if axis == "abi":
            systems = [os for os in systems if platforms.has_abi(os, value)]
        return f"give it a system that has it: os={','.join(systems)}"

    def _limited(self, variants: Iterator[Variant]) -> list[Variant]:
        limit = self.project.settings.max_variants
        unique: dict[Variant, None] = {}
        for variant in variants:
            unique[variant] = None
            if self.is_asked_for and len(unique) > limit:
                raise CondbuildError(
                    f"the matrix has more than {limit} variants",
                    hint="narrow it, build variant=cover, or raise max_variants",
                )
        return list(unique)
