"""The go dialect, which agrees with Go's `go/build`."""

from __future__ import annotations

from functools import cache, cached_property

from ...core.advice import Advice
from ...core.condition import Facts, Tag, all_of
from ...core.decision import Requirement, never
from ...core.dialect import Context, Dialect, Head, Header, Naming
from ...core.platforms import GO_ARCHES, GO_OSES
from ...core.variant import Variant, flags_on
from ...hookspecs import hookimpl
from .header import read_header
from .tags import known_tags, true_tags

_IGNORED = {
    "_": Naming((never("its name starts with an underscore"),)),
    ".": Naming((never("its name starts with a dot"),)),
}
# Go's own assembler takes only `.s`; these go to the C compiler.
_CGO_ASSEMBLY = (".S", ".sx")
_NEEDS_CGO = Requirement(Tag("cgo"), "the tag cgo, which Go asks of .S and .sx files,")


@hookimpl(trylast=True)
def condbuild_dialects() -> list[Dialect]:
    return [GoDialect()]


class GoDialect(Dialect):
    name = "go"
    extensions = (".go",)
    reads_comments = True

    @cached_property
    def advice(self) -> Advice:
        from .checks import GoAdvice

        return GoAdvice()

    def read_name(self, name: str, context: Context) -> Naming:
        if name[:1] in _IGNORED:
            return _IGNORED[name[0]]
        base, _, kind = name.partition(".")
        if base.endswith("_test"):
            base, kind = base.removesuffix("_test"), "test." + kind
        stem, platform = _split_platform(base)
        requirements = _suffix(platform) if platform else ()
        if name.endswith(_CGO_ASSEMBLY):
            requirements += (_NEEDS_CGO,)
        return Naming(requirements, f"{stem}.{kind}", platform, test=name.endswith("_test.go"))

    def read_header(self, name: str, head: Head) -> Header:
        return read_header(name, head)

    def facts(self, variant: Variant, tags: frozenset[str], context: Context) -> Facts:
        on = frozenset(flags_on(variant))
        return Facts(true_tags(variant, on | tags, context), on, variant.flags)

    def vocabulary(self, context: Context) -> frozenset[str]:
        return known_tags(context)


def _split_platform(base: str) -> tuple[str, str]:
    """The stem, and the `GOOS`, `GOARCH` or `GOOS_GOARCH` after it. A first word is never a suffix."""
    stem, _, last = base.rpartition("_")
    if stem and last in GO_ARCHES:
        shorter, _, system = stem.rpartition("_")
        return (shorter, f"{system}_{last}") if shorter and system in GO_OSES else (stem, last)
    return (stem, last) if stem and last in GO_OSES else (base, "")


@cache
def _suffix(platform: str) -> tuple[Requirement, ...]:
    return (Requirement(all_of(map(Tag, platform.split("_"))), f"the suffix _{platform}"),)
