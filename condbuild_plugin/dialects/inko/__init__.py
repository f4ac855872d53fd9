"""The inko dialect. Names mean nothing: imports carry the conditions, and these are their tags.

The rules are those of Inko's ast/src/parser.rs, compiler/src/modules_parser.rs and compiler/src/state.rs.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from ...core.advice import Advice
from ...core.condition import Facts
from ...core.dialect import NO_HEADER, Context, Dialect, Head, Header, Import
from ...core.variant import Variant
from ...hookspecs import hookimpl

TAGS = frozenset(
    {"amd64", "arm64", "linux", "mac", "freebsd", "bsd", "unix", "gnu", "musl", "native", "debug", "release"}
)


@hookimpl(trylast=True)
def condbuild_dialects() -> list[Dialect]:
    return [InkoDialect()]


class InkoDialect(Dialect):
    name = "inko"
    extensions = (".inko",)

    @cached_property
    def advice(self) -> Advice:
        from .checks import InkoAdvice

        return InkoAdvice()

    def read_header(self, name: str, head: Head) -> Header:
        return NO_HEADER

    def read_imports(self, file: str) -> Sequence[Import]:
        from .imports import read

        return read(file)

    def facts(self, variant: Variant, tags: frozenset[str], context: Context) -> Facts:
        """The compiler has no way to add a tag, so neither flags nor `tags` count."""
        abi = variant.abi if variant.os == "linux" and variant.abi else "native"
        words = {
            "mac" if variant.os == "darwin" else variant.os,
            variant.arch,
            *context.platforms.groups(variant.os),
            abi.partition(".")[0],
            "release" if variant.mode == "release" else "debug",
        }
        return Facts(TAGS & words, frozenset(), {})

    def vocabulary(self, context: Context) -> frozenset[str]:
        return TAGS
