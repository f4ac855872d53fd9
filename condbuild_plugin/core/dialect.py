"""What a dialect is: how it reads a file's name and first lines, and which words it holds true."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Protocol

from . import grammar, platforms
from .advice import Advice
from .condition import Condition, Facts
from .decision import Requirement
from .errors import Note
from .platforms import Platforms
from .variant import Variant, flags_on


@dataclass(frozen=True, eq=False)
class Context:
    """What a dialect may know besides the file and the variant. It is the same for a whole matrix."""

    platforms: Platforms
    #: The flags that are declared or passed anywhere.
    flags: frozenset[str]
    #: The `[suffixes]` table.
    suffixes: Mapping[str, Condition]
    #: The setting, as in "1.27"; None for the newest Go that we are tested against.
    go_version: str | None
    #: The `[axes]` table.
    axes: Mapping[str, Sequence[str]] = field(default_factory=dict)
    #: The toolchains that the matrix lists, each of which is a tag.
    toolchains: frozenset[str] = frozenset()


class Naming(NamedTuple):
    """What a file's name says."""

    requirements: tuple[Requirement, ...] = ()
    #: Files in one folder that have the same family stand in for each other: one stem, one kind.
    family: str | None = None
    #: The platform words of the name, as in "linux_amd64" or "board_h7"; "default" for a fallback.
    platform: str = ""
    #: Whether a sibling may replace this file, so that `Dialect.replaces` needs asking.
    replaceable: bool = False
    #: Whether the file is left out unless tests are asked for.
    test: bool = False
    notes: tuple[Note, ...] = ()


class Header(NamedTuple):
    """What a file's first lines say."""

    requirements: tuple[Requirement, ...] = ()
    notes: tuple[Note, ...] = ()


class Import(NamedTuple):
    """One import of a module. Its condition is in its dialect's tags, and TRUE where it has none."""

    module: str
    condition: Condition
    #: Where the module's name starts, and the text of that line.
    line: int
    column: int
    text: str


ORDINARY = Naming()
NO_HEADER = Header()
UTF_16_MARKS = (b"\xff\xfe", b"\xfe\xff")


class Head(Protocol):
    """The start of a file, which grows on demand."""

    data: bytes

    def more(self) -> bool:
        """Extend `data`. False at the end of the file; an error past the limit on leading comments."""


class Dialect:
    """A convention for saying where a file belongs.

    A plugin's dialect sets `name` and `extensions` and overrides `condition`. The other methods serve
    the built-in dialects and may change between releases.
    """

    name: str = ""
    extensions: Sequence[str] = ()
    #: Whether `read_header` notes the constraints that are ignored further down, if it is shown a whole file.
    reads_comments = False
    #: Whether `v_backend` makes a difference to its files.
    has_backends = False

    @cached_property
    def advice(self) -> Advice:
        """What `check` should know of the language."""
        return Advice()

    def condition(self, name: str, text: str) -> str | None:
        """The condition of the file with this name and these first 4 KiB, or None if it has none."""
        return None

    def read_name(self, name: str, context: Context) -> Naming:
        """Read a file's name, which has no folder."""
        return ORDINARY

    def read_header(self, name: str, head: Head) -> Header:
        """Read a file's first lines. `head` is empty for a file that does not exist yet."""
        text = self.condition(name, decode(head.data))
        if text is None:
            return NO_HEADER
        return Header((Requirement(grammar.parse(text), f"the {self.name} condition '{text}'"),))

    def read_imports(self, file: str) -> Sequence[Import]:
        """A file's imports, in a language where those carry conditions."""
        return ()

    def replaces(self, sibling: Naming, naming: Naming) -> bool:
        """Whether a sibling of the same family, where its own conditions hold, replaces this file."""
        return sibling.platform not in ("", "default")

    def facts(self, variant: Variant, tags: frozenset[str], context: Context) -> Facts:
        """What is true of a variant. `tags` are those of `tags=` and of plugins."""
        on = frozenset(flags_on(variant))
        abi = variant.abi or "native"
        names = {variant.os, variant.arch}
        true = {
            *names,
            *(
                alias
                for alias, name in (platforms.OS_ALIASES | platforms.ARCH_ALIASES).items()
                if name in names
            ),
            platforms.IMPLIED_OS.get(variant.os, variant.os),
            *context.platforms.groups(variant.os),
            abi,
            abi.partition(".")[0],
            *([variant.mode] if variant.mode else []),
        }
        return Facts(on | tags | true, on, {**variant.flags, **variant.axes})

    def vocabulary(self, context: Context) -> frozenset[str]:
        """The tags that mean something in this dialect, without those of `tags=` and of plugins."""
        return (
            context.platforms.words
            | context.flags
            | {*context.platforms.modes, *context.toolchains, *platforms.LATER_ARCHES, "ignore"}
        )


def encoding_of(data: bytes) -> str:
    """What a file was saved as, going by its first bytes. Any 8-bit encoding counts as UTF-8."""
    if data[:2] in UTF_16_MARKS:
        return "utf-32" if data[2:4] == b"\0\0" else "utf-16"
    if data[:4] == b"\0\0\xfe\xff":
        return "utf-32"
    if data[1:4:2] == b"\0\0":
        return "utf-16-le"
    return "utf-16-be" if data[0:3:2] == b"\0\0" else "utf-8"


def decode(data: bytes) -> str:
    """The start of a file as text with `\\n` line ends, whatever it was saved as. Binary data gives ""."""
    text = data.decode(encoding_of(data), "replace").lstrip("\ufeff")
    if "\0" in text[:1024]:
        return ""
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
