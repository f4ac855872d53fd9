"""What compilers and linkers say when they lack a file or refuse an option."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum

_COLOUR = r"\x1b\[[\d;]*[mK]"
_MISSING_HEADER = (
    r"(?m)^(?:(?P<includer>.+?):\d+:(?:\d+:)? )?.*?fatal error: '?(?P<name>[^\s:']+)"
    r"(?:: No such file|' file not found).*(?:\n.*#\s*include\s*(?P<quote>\"))?"
)
_MISSING_LIBRARY = (
    r"(?:cannot find -l|library not found for -l|unable to find library -l"
    r"|unable to find \w+ system library '|ld: library ')([\w+.-]*[\w+])"
)
#: An error about the command itself has no line of a source.
_REFUSAL = (
    r"(?im)^(?!.*:\d+: )(?=(?:.*: |[ |]*)error: |.*ld(?:\.\w+)?: unrecogni)"
    r"(?=.*\b(?:unrecogni[sz]ed|unknown|unsupported|not supported|bad|invalid|unused)\b)"
    r"(?=.*(?:\b(?:option|arg|argument|flag|CPU)\b|\W-m\w)).+"
)


class Lack(Enum):
    HEADER = "header"
    LIBRARY = "library"
    #: As pkg-config names it.
    PACKAGE = "package"


@dataclass(frozen=True)
class Missing:
    """Something that a variant's build asks for, and does not find."""

    kind: Lack
    name: str
    #: For a header: whether it is included in quotes, as a project's own are.
    is_quoted: bool = field(default=False, compare=False)
    #: The file that includes it.
    includer: str = field(default="", compare=False)
    #: Its name on disk, where only the letter case differs.
    on_disk: str = field(default="", compare=False)
    #: Whether the script has stopped after asking for it, which need not be the reason.
    is_guess: bool = field(default=False, compare=False)


@dataclass
class Findings:
    """What a variant's commands and checks have shown of the target's libraries."""

    missing: list[Missing] = field(default_factory=list)
    #: What the last check that said no was looking for.
    last_asked: list[Missing] = field(default_factory=list)
    #: How many failed commands have been looked into.
    examined: int = 0
    #: Folders of this machine that the target's own packages name, as Debian's do for every architecture.
    named_by_pkg_config: set[str] = field(default_factory=set)


def missing_in(output: str) -> list[Missing]:
    output = re.sub(_COLOUR, "", output)
    headers = [
        Missing(Lack.HEADER, match["name"], bool(match["quote"]), match["includer"] or "")
        for match in re.finditer(_MISSING_HEADER, output)
    ]
    libraries = [Missing(Lack.LIBRARY, name) for name in re.findall(_MISSING_LIBRARY, output)]
    return list(dict.fromkeys([*headers, *libraries]))


def refusals_in(output: str) -> list[str]:
    """The lines in which a compiler or a linker refuses an option."""
    return list(dict.fromkeys(line.strip() for line in re.findall(_REFUSAL, re.sub(_COLOUR, "", output))))


def named_in(refusal: str) -> Iterator[str]:
    """The options and values that such a line names. It may go on to suggest others."""
    start = re.split(r"; did you mean| \[-W", refusal)[0]
    for match in re.finditer(r"['`\u2018]([^'\u2019]+)['\u2019]|(?<=\s)(--?\w[\w=.,+-]*)", start):
        yield match[1] or match[2]


def searched_for_headers(output: str) -> list[str]:
    """The folders that a compiler lists under `-v`."""
    listing = output.partition('#include "..." search starts here:')[2].partition("End of search list")[0]
    return [line.strip() for line in listing.splitlines() if line.startswith(" ")]
