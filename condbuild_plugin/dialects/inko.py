"""The inko dialect. Names mean nothing: imports carry the conditions, and these are their tags."""

from __future__ import annotations

from ..core.condition import Facts
from ..core.variant import Variant
from .base import NO_HEADER, Context, Dialect, Head, Header

TAGS = frozenset(
    {"amd64", "arm64", "linux", "mac", "freebsd", "bsd", "unix", "gnu", "musl", "native", "debug", "release"}
)


class InkoDialect(Dialect):
    name = "inko"
    extensions = (".inko",)

    def read_header(self, name: str, head: Head) -> Header:
        return NO_HEADER

    def facts(self, variant: Variant, tags: frozenset[str], context: Context) -> Facts:
        """The compiler has no way to add a tag, so neither flags nor `tags` count."""
        abi = variant.abi if variant.os == "linux" and variant.abi else "native"
        words = {
            "mac" if variant.os == "darwin" else variant.os,
            variant.arch,
            *context.platforms.groups(variant.os),
            abi.partition(".")[0],
            variant.mode or "debug",
        }
        return Facts(TAGS & words, frozenset(), {})

    def vocabulary(self, context: Context) -> frozenset[str]:
        return TAGS
