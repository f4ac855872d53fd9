"""Cuts what a compiler has printed into its messages, and knows which of them a variant has had before."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from .terminal import without_escapes

_LOCATED = re.compile(r"^(?P<place>\S.*?:\d+(?::\d+)?): (?:fatal )?(?P<kind>error|warning): ", re.MULTILINE)
_NOTE = re.compile(r"\S.*?: note: ")
#: clang's last line, which says nothing of its own.
_COUNT = re.compile(r"\d+ (?:warning|error)s?(?: and \d+ errors?)? generated\.$")
#: GCC prints this only before the first message of a function, whichever that is in a variant.
_SCOPE = re.compile(r"^\S.*: (?:In (?:\w+ )*function .*|At top level|At global scope):\r?\n", re.MULTILINE)
_TITLE_LENGTH = 50


def split(output: str) -> list[str]:
    """Each has the lines that lead up to it, its excerpt and its notes. Joined, they are the output again.

    Text of an unknown form stays in one piece.
    """
    messages: list[str] = []
    waiting = ""
    for line in re.findall(r".*\n|.+", output):
        plain = without_escapes(line)
        if _LOCATED.match(plain):
            messages.append(waiting + line)
        elif messages and (_NOTE.match(plain) or (plain[:1].isspace() and not waiting)):
            messages[-1] += waiting + line
        elif messages and (plain.strip(" ~\r\n").startswith("^") or plain == "compilation terminated.\n"):
            # An older clang does not indent its excerpt.
            messages[-1] += waiting + line
        else:
            waiting += line
            continue
        waiting = ""
    return [*messages, waiting] if waiting else messages


@dataclass
class _Message:
    title: str
    has_place: bool
    variants: list[str] = field(default_factory=list)


class Seen:
    """The messages that have been printed, each with the variants that have had it."""

    def __init__(self) -> None:
        self._messages: dict[tuple[str, str], list[_Message]] = {}

    def new_in(self, output: str, variant: str, subject: str) -> str:
        """The messages of an output that no other variant has had of `subject`, such as a source file."""
        new = "".join(message for message in split(output) if self._add(message, variant, subject))
        return "" if new != output and _COUNT.fullmatch(without_escapes(new).strip()) else new

    def shared(self) -> Iterator[tuple[list[str], list[str]]]:
        """Each group of variants that have messages in common, with the titles of those."""
        # Two compilers have their own words for one mistake, but give it one place.
        by_place: dict[object, list[_Message]] = {}
        for key, alike in self._messages.items():
            by_place.setdefault(alike[0].title if alike[0].has_place else key, []).extend(alike)
        groups: dict[tuple[str, ...], list[str]] = {}
        for messages in by_place.values():
            title = messages[0].title
            if title and any(len(message.variants) > 1 for message in messages):
                variants = sorted({variant for message in messages for variant in message.variants})
                groups.setdefault(tuple(variants), []).append(title)
        return ((list(variants), titles) for variants, titles in groups.items())

    def _add(self, message: str, variant: str, subject: str) -> bool:
        """Whether it is new. What one variant says twice is printed twice."""
        plain = without_escapes(message)
        # A linker names the variant's folder.
        folder = re.compile(rf"(?<=[/\\]){re.escape(variant)}(?=[/\\])")
        text = folder.sub("", _SCOPE.sub("", plain))
        if not subject:
            # One of our own messages may name the variant.
            text = re.sub(rf"(?<= ){re.escape(variant)}(?=[,: ])", "", text)
        key = folder.sub("", subject), text
        alike = self._messages.setdefault(key, [])
        for earlier in alike:
            if variant not in earlier.variants:
                earlier.variants.append(variant)
                return False
        alike.append(_Message(_title(plain, subject), bool(_LOCATED.search(plain)), [variant]))
        return True


def _title(message: str, subject: str) -> str:
    """What to call a message that was printed further up."""
    lines = message.strip().splitlines()
    if not lines or all(map(_COUNT.match, lines)):
        return ""
    if located := _LOCATED.search(message):
        return f"the {located['kind']} at {located['place']}"
    if subject:
        return f"the message for {subject}"
    start = re.sub(r"^(condbuild|scons): (\*\*\* )?", "", lines[0])
    if len(start) > _TITLE_LENGTH:
        start = start[:_TITLE_LENGTH].rsplit(" ", 1)[0].rstrip(",:") + "..."
    return f'"{start}"'
