"""Works out the variants that a matrix and a command line stand for. `matrix.plan` is the way in."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, product

from ..core import flag_relations, flags, grammar, platforms
from ..core.errors import CondbuildError
from ..core.variant import Variant, check_toolchain_name, is_host_name, parse_name, value_on, with_values
from . import collisions, presets, unmet
from .request import Request, canonical
from .selector import Selector
from .settings import Axes

Values = Mapping[str, tuple[str, ...]]

#: Variants are listed before `exclude` thins them out. This bounds that list, in multiples of `max_variants`.
_MOST_EXCLUDED = 16


def set_by(name: str) -> list[str]:
    """The flags and axes that a variant's name sets."""
    return [word.partition("-")[0] for word in name.partition("@")[0].split("+")[1:]]


def asked(axes: Axes, request: Request) -> Values:
    """The values that the command line gives, with the toolchains if those are an axis."""
    if len(request.toolchains) > 1 or (request.toolchains and axes.toolchain):
        return {**request.axes, "toolchain": request.toolchains}
    return request.axes


def excluded_by(selector: Selector, variant: Variant, axes: Axes) -> str | None:
    """The first `exclude` that holds for a variant."""
    return next((text for text in axes.exclude if selector.facts(variant).satisfy(grammar.parse(text))), None)


def is_excluded(selector: Selector, variant: Variant, axes: Axes) -> bool:
    return excluded_by(selector, variant, axes) is not None


class Planner:
    def __init__(self, selector: Selector, host: Variant, is_asked_for: bool) -> None:
        self.is_asked_for = is_asked_for
        self.selector = selector
        self.project = selector.project
        self.host = host
        #: The variants that an `exclude` or a conflict has kept out of the matrix.
        self._left_out: list[Variant] = []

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
            if conflict := self.project.conflict(variant):
                raise conflict
        for axis in self.project.settings.axis_conditions.keys() & request.axes.keys():
            if not any(axis in variant.axes for variant in named):
                raise unmet.no_variant(self.project, axis, request.axes[axis][0], (), self.host)
        return self._limited(iter(named))

    def matrix(self, axes: Axes, request: Request) -> list[Variant]:
        own, given = self._own_values(axes), asked(axes, request)
        kept = self._listed_and_asked_for(axes, request)
        only_named = axes.variants is not None and not own and axes.flags is None
        multiplied: Iterable[Variant] = ()
        if not only_named or self._unmet(kept, given):
            multiplied = self._multiply({**own, **given}, axes.flags or ({},), request)
        possible = self._limited(self._possible(chain(multiplied, kept), axes))
        self._check_all_met(possible, own, axes, request)
        return possible

    def _listed_and_asked_for(self, axes: Axes, request: Request) -> list[Variant]:
        """The variants that the matrix names whole, and that the command line does not rule out."""
        given, toolchains = asked(axes, request), request.toolchains
        kept = []
        for name in axes.variants or ():
            for each in self._listed(name, axes, request):
                has_other_toolchain = toolchains and each.toolchain and each.toolchain not in toolchains
                if self._agrees(each, given) and not has_other_toolchain:
                    kept.append(self.project.complete(each, request.flags, has_defaults=is_host_name(name)))
        return kept

    def _possible(self, variants: Iterable[Variant], axes: Axes) -> Iterator[Variant]:
        """Without those that have no compiler, have flags that conflict, or are excluded."""
        for variant in filter(self._can_compile, variants):
            has_conflict = flag_relations.first_conflict(variant.flags, self.project.settings.flags)
            if has_conflict or is_excluded(self.selector, variant, axes):
                self._left_out.append(variant)
            else:
                yield variant

    def _check_all_met(self, possible: list[Variant], own: Values, axes: Axes, request: Request) -> None:
        """Refuse a plan that is empty, or has no variant for a value that was named."""
        given = asked(axes, request)
        # Narrowing the matrix on the command line may leave some of its own values unused.
        wanted = given if given or request.flags else own
        if not possible and self._left_out:
            raise self._all_left_out("the matrix is empty", self._left_out, axes)
        if self.is_asked_for and (lacking := self._unmet(possible, wanted)):
            axis, value = lacking
            if left_out := [each for each in self._left_out if self._has(each, axis, value)]:
                raise self._all_left_out(f"{axis}={value} ends up with no variant", left_out, axes)
            toolchains = given.get("toolchain") or axes.toolchain or ()
            error = unmet.no_variant(self.project, axis, value, toolchains, self.host)
            preset = request.preset if axis in ("os", "arch") else None
            raise presets.explain_platform(self.project.settings, preset, error)
        if not possible:
            raise CondbuildError("the matrix is empty", hint="name a platform or a variant")

    def _all_left_out(self, problem: str, variants: Sequence[Variant], axes: Axes) -> CondbuildError:
        conflicts = list(filter(None, map(self.project.conflict, variants)))
        if len(conflicts) == len(variants):
            return conflicts[0]
        excludes = filter(None, (excluded_by(self.selector, variant, axes) for variant in variants))
        return unmet.excluded(problem, excludes)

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
            each = with_values(replace(variant, mode=mode), dict(zip(taken, values, strict=True)), taken)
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

    def _multiply(
        self, values: Values, flag_sets: Sequence[Mapping[str, str]], request: Request
    ) -> Iterator[Variant]:
        project = self.project
        modes: Sequence[str | None] = values.get("mode", (None,))
        backends = values.get("v_backend", ("c",))
        toolchains: Sequence[str | None] = [*map(self._toolchain, values.get("toolchain", ()))] or (None,)
        flag_sets = [
            project.all_flags(project.read_flags(each), request.flags, has_defaults=True)
            for each in flag_sets
        ]
        most = project.settings.max_variants * (_MOST_EXCLUDED if self.is_asked_for else 1)
        for os, arch, abi in self._platforms(values):
            declared = project.own_axes.of(Variant(os, arch, abi))
            own = {axis: values.get(axis, known[:1]) for axis, known in declared.items()}
            if math.prod(map(len, own.values())) > most:
                raise unmet.too_many(project, by_axes=True)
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
        """A name's own flags are as it has them, so that one which it turns off can be told."""
        own_axes = self.project.own_axes
        variant = parse_name(name, self.project.platforms, values)
        if is_host_name(name) and variant.abi == Variant.host().abi:
            variant = replace(variant, abi=self.host.abi)
        variant = own_axes.checked(variant)
        self.project.read_flags(variant.flags)
        if variant.toolchain:
            self._toolchain(variant.toolchain)
        return variant

    def _find(self, name: str, axes: Axes, request: Request) -> Variant:
        """Parse a name, whose hashed values are looked for among all those that the project mentions."""
        declared = self.project.settings.flags
        values = [
            *(value for spec in declared.values() for value in spec.values),
            *flags.defaults(declared).values(),
            *(value for flag_set in (*(axes.flags or ()), request.flags) for value in flag_set.values()),
        ]
        variant = self._parse(name, values)
        return self.project.complete(variant, request.flags, has_defaults=is_host_name(name))

    def _has(self, variant: Variant, axis: str, value: str) -> bool:
        is_hosts = value == "host" and axis in ("os", "arch")
        return value_on(variant, axis) == (value_on(self.host, axis) if is_hosts else value)

    def _agrees(self, variant: Variant, words: Values) -> bool:
        """An ABI or one of the project's axes says nothing about a platform that cannot have it."""
        return all(
            any(self._has(variant, axis, value) for value in values)
            or (axis in self.project.settings.axes and axis not in variant.axes)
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

    def _limited(self, variants: Iterator[Variant]) -> list[Variant]:
        unique: dict[Variant, None] = {}
        for variant in variants:
            unique[variant] = None
            if self.is_asked_for and len(unique) > self.project.settings.max_variants:
                raise unmet.too_many(self.project, by_axes=len({each.axes for each in unique}) > 1)
        return list(unique)
