"""Finds a file's directives as the preprocessor does, and nests them.

This needs every branch, and nothing of the code between them. tree-sitter-c 0.24 parses that code, and
loses 93 of the 3,856 branches in libuv, zlib and Lua. pcpp 1.30 follows one branch, and takes an `#if` in
a raw string for a directive.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ..core.dialect import decode
from . import constants

_SPLICE = re.compile(r"\\[ \t]*\n")
_BLOCK = r"/\*[^*]*+(?:\*(?!/)[^*]*+)*+(?:\*/)?"
_COMMENT = rf"{_BLOCK}|//[^\n]*+"
_GAP = rf"(?:[ \t\f\v]++|{_BLOCK})*+"
_RAW_PREFIX = r'(?:(?<=\WR")|(?<=\W[uUL]R")|(?<=\Wu8R"))'
_DIGIT_SEPARATOR = r"'(?<=[0-9a-fA-F]')(?<!u8')(?=\w(?!'))"
# A quote that is never closed, as in "don't", takes the rest of its line.
_QUOTED = rf"""{_DIGIT_SEPARATOR}|"(?:[^"\\\n]++|\\.)*+"?|'(?:[^'\\\n]++|\\.)*+'?"""
_REST = rf"""(?:(?<=include){_GAP}<[^>\n]*>)?(?:[^\n/"']++|{_COMMENT}|{_QUOTED}|/)*+"""
_TOKEN = re.compile(
    rf"\n{_GAP}(?P<sign>#|%:){_GAP}(?P<keyword>\w*)(?P<rest>{_REST})"
    rf'|{_COMMENT}|"{_RAW_PREFIX}(?P<fence>[^\s()\\]{{0,16}})\((?s:.*?)\)(?P=fence)"|{_QUOTED}'
)
_COMMENT_IN_REST = re.compile(rf"(^\s*<[^>]*>|{_QUOTED})|{_COMMENT}")
_NO_CODE = re.compile(rf"(?:\n{_GAP}(?:#|%:){_REST}|[^\S\n]++|\n|{_COMMENT})*+")
_NOT_DEFINED = re.compile(r"!\s*defined\s*\(?\s*(\w+)\s*\)?")

_OPENS = frozenset({"if", "ifdef", "ifndef"})
_GOES_ON = frozenset({"elif", "elifdef", "elifndef", "else"})
_INCLUDES = frozenset({"include", "include_next", "import"})
_KEPT = frozenset({"define", "undef", "error", "pragma"})


class Directive(NamedTuple):
    """`#define`, `#undef`, `#error`, `#pragma` or `#include`, which also stands for its relatives."""

    keyword: str
    text: str
    line: int


@dataclass(eq=False, slots=True)
class Branch:
    """The code under one `#if`, `#ifdef`, `#ifndef`, `#elif` or `#else`."""

    keyword: str
    #: What follows the keyword, on one line and without comments.
    text: str
    line: int
    #: Where the directive ends, which continued lines and comments may put further down.
    last_line: int
    #: The branch before it in the same conditional.
    previous: Branch | None = None
    #: The branch that it lies in.
    parent: Branch | None = None
    body: list[Node] = field(default_factory=list)
    #: Whether an `#error` stands directly in it.
    stops: bool = False

    @property
    def condition(self) -> str:
        """The directive, as people are shown it."""
        if self.keyword == "else" and self.previous:
            return f"#else (after {self.previous.condition})"
        return f"#{self.keyword} {self.text}"

    @property
    def expression(self) -> str:
        """What it tests, as it would stand after `#if`."""
        if self.keyword == "else":
            return "1"
        if self.keyword.endswith("def"):
            return f"{'!' * self.keyword.endswith('ndef')}defined {self.text.partition(' ')[0]}"
        return self.text


@dataclass(eq=False, slots=True)
class Conditional:
    """From an `#if` to its `#endif`."""

    branches: list[Branch]
    last_line: int = 0


Node = Directive | Conditional


@dataclass(eq=False, slots=True)
class Outline:
    """One file's directives."""

    nodes: list[Node]
    #: In the order of their lines, and without the include guard.
    branches: list[Branch]
    #: All but the conditionals, however deep they lie.
    directives: list[Directive]
    conditionals: list[Conditional]
    guard: Branch | None


def read(data: bytes) -> Outline:
    """Unbalanced conditionals are taken as they come: the compiler has the better message."""
    text, splices = _spliced("\n" + decode(data))
    outline = Outline([], [], [], [], None)
    body = outline.nodes
    enclosing: list[tuple[Conditional, list[Node]]] = []
    newlines = counted = 0
    span = [0, 0]

    def line_at(position: int) -> int:
        nonlocal newlines, counted
        newlines += text.count("\n", counted, position)
        counted = position
        return newlines + bisect_right(splices, position)

    for match in _TOKEN.finditer(text):
        if not (keyword := match["keyword"]):
            continue
        line = line_at(match.start("sign"))
        if keyword in _OPENS or (keyword in _GOES_ON and enclosing):
            if keyword in _OPENS:
                if not enclosing:
                    span[:] = match.start(), len(text)
                conditional = Conditional([])
                body.append(conditional)
                outline.conditionals.append(conditional)
                enclosing.append((conditional, body))
            siblings = enclosing[-1][0].branches
            previous = siblings[-1] if siblings else None
            parent = enclosing[-2][0].branches[-1] if len(enclosing) > 1 else None
            branch = Branch(keyword, _plain(match["rest"]), line, line_at(match.end()), previous, parent)
            siblings.append(branch)
            outline.branches.append(branch)
            body = branch.body
        elif keyword == "endif" and enclosing:
            conditional, body = enclosing.pop()
            conditional.last_line, span[1] = line_at(match.end()), match.end()
        elif keyword in _KEPT or keyword in _INCLUDES:
            directive = Directive(keyword if keyword in _KEPT else "include", _plain(match["rest"]), line)
            body.append(directive)
            outline.directives.append(directive)
            if keyword == "error" and enclosing:
                enclosing[-1][0].branches[-1].stops = True
    if guard := _guard(outline.nodes, text, *span):
        outline.guard = guard
        outline.branches.remove(guard)
    return outline


def name_in(directive: Directive) -> str:
    """The macro of a `#define` or an `#undef`."""
    return directive.text.partition(" ")[0].partition("(")[0]


def required_undefined(branch: Branch) -> str | None:
    """X, for `#ifndef X` and `#if !defined(X)`."""
    match = _NOT_DEFINED.fullmatch(branch.expression)
    return match[1] if match else None


def has_error(branch: Branch) -> bool:
    """Whether it holds an `#error`, or lies in a branch that does."""
    each: Branch | None = branch
    while each and not each.stops:
        each = each.parent
    return each is not None


def is_switched_off(branch: Branch) -> bool:
    """Whether it is left out on purpose: by `#if 0`, `#if 0 && X` or `#if 1`, here or further out."""
    each: Branch | None = branch
    while each:
        if constants.constant(each.expression) is False:
            return True
        earlier = each
        while earlier.previous:
            earlier = earlier.previous
            if constants.constant(earlier.expression):
                return True
        each = each.parent
    return False


def directives_in(nodes: Sequence[Node]) -> Iterator[Directive]:
    pending = list(nodes)
    while pending:
        node = pending.pop()
        if isinstance(node, Directive):
            yield node
        else:
            pending += [inner for branch in node.branches for inner in branch.body]


def _spliced(text: str) -> tuple[str, list[int]]:
    """The text with continued lines joined, and where in it they were."""
    pieces = _SPLICE.split(text)
    places, length = [], 0
    for piece in pieces[:-1]:
        length += len(piece)
        places.append(length)
    return "".join(pieces), places


def _plain(rest: str) -> str:
    if "/" in rest:
        rest = _COMMENT_IN_REST.sub(lambda match: match[1] or " ", rest)
    # The spaces in a header's name are part of it.
    return rest.strip() if rest.lstrip()[:1] in ('"', "<") else " ".join(rest.split())


def _guard(nodes: Sequence[Node], text: str, start: int, end: int) -> Branch | None:
    """An `#ifndef X` that defines X and holds all of the file's code. `start` and `end` are its place."""
    rest = [node for node in nodes if isinstance(node, Conditional) or node.keyword != "pragma"]
    if not rest or not isinstance(last := rest.pop(), Conditional) or len(last.branches) > 1:
        return None
    branch = last.branches[0]
    name = required_undefined(branch)
    own = [
        n for n in branch.body if isinstance(n, Directive) and n.keyword == "define" and name_in(n) == name
    ]
    if not own or any(directive.keyword == "define" for directive in directives_in(rest)):
        return None
    if not (_NO_CODE.fullmatch(text, 0, start) and _NO_CODE.fullmatch(text, end)):
        return None
    # `#ifndef SIZE`, `#define SIZE 64` and nothing more gives a default.
    is_default = len(branch.body) == 1 and own[0].text != name and _NO_CODE.fullmatch(text, start, end)
    return None if is_default else branch
