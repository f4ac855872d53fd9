"""Parses Go's `//go:build` and `// +build` lines, which the default dialect accepts too."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import lru_cache

from ...core.condition import MAX_DEPTH, MAX_TERMS, Condition, Not, Tag, all_of, any_of
from ...core.decision import Requirement
from ...core.errors import CondbuildError, Note, shown

# Go's white space is Python's without four control characters.
_SPACE = r"[^\S\x1c-\x1f]"
_GO_BUILD = re.compile(rf"{_SPACE}*//go:build(?:{_SPACE}+|$)")
_PLUS_BUILD = re.compile(rf"{_SPACE}*//{_SPACE}*\+build(?:{_SPACE}+|$)")
_FIELD = re.compile(r"[\S\x1c-\x1f]+")
_TOKEN = re.compile(r"[ \t]*(&&|\|\||[\w.]+|.|$)", re.DOTALL)
_HINT = "join tags with &&, ||, ! and parentheses, as in: //go:build (linux || darwin) && !arm64"


def is_go_build(line: str) -> bool:
    return _GO_BUILD.match(line) is not None


def is_plus_build(line: str) -> bool:
    return _PLUS_BUILD.match(line) is not None


@lru_cache(maxsize=4096)
def parse_go_build(line: str) -> Condition:
    """The condition of a whole `//go:build` line."""
    parser = _ConstraintParser(line.rstrip())
    condition = parser.disjunction()
    if parser.token:
        raise parser.unexpected("&&, || or the end")
    return condition


@lru_cache(maxsize=4096)
def parse_plus_build(line: str) -> Condition:
    """The condition of a whole `// +build` line. As in Go, a malformed term reads as the tag `ignore`."""
    options = [option.split(",") for option in _FIELD.findall(line.partition("+build")[2])] or [[""]]
    if sum(map(len, options)) > MAX_TERMS:
        raise CondbuildError(f"bad +build line: it has more than {MAX_TERMS} terms", text=line)
    return any_of(all_of(map(_plus_term, terms)) for terms in options)


def requirement(parse: Callable[[str], Condition], text: str, line: int) -> Requirement:
    """What the comment on a line asks. Its origin is the comment without its marker."""
    try:
        return Requirement(parse(text), shown(text.lstrip("/*#;!- \t").strip()), line)
    except CondbuildError as error:
        error.line = line
        raise


def second_go_build(text: str, line: int, first: int | None) -> CondbuildError:
    message = f"a second //go:build line (the first is line {first})"
    return CondbuildError(message, hint="join the two with &&", line=line, text=text)


def misplaced(text: str, line: int, why: str, hint: str) -> Note:
    """The note on a constraint that stands where it does not count."""
    return Note("misplaced-constraint", f"{shown(text.strip())} is ignored: {why}", hint, line)


def _plus_term(term: str) -> Condition:
    if term == "!" or term.startswith("!!"):
        return Tag("ignore")
    name = term.removeprefix("!")
    tag = Tag(name if _is_tag(name) else "ignore")
    return tag if name == term else Not(tag)


@lru_cache(maxsize=4096)
def _is_tag(word: str) -> bool:
    return bool(word) and all(c.isalpha() or c.isdecimal() or c in "_." for c in word)


class _ConstraintParser:
    def __init__(self, line: str) -> None:
        self.line = line
        self.token = ""
        self.column = self.end = line.index("//go:build") + len("//go:build")
        self.end = len(line) - len(line[self.end :].lstrip())
        self.depth = self.terms = 0
        self.advance()

    def advance(self) -> str:
        passed = self.token
        match = _TOKEN.match(self.line, self.end)
        assert match is not None
        self.token, (self.column, self.end) = match[1], match.span(1)
        return passed

    def disjunction(self) -> Condition:
        operands = [self.conjunction()]
        while self.token == "||":
            self.advance()
            operands.append(self.conjunction())
        return any_of(operands)

    def conjunction(self) -> Condition:
        operands = [self.negation()]
        while self.token == "&&":
            self.advance()
            operands.append(self.negation())
        return all_of(operands)

    def negation(self) -> Condition:
        if self.token != "!":
            return self.operand()
        self.advance()
        return Not(self.operand())

    def operand(self) -> Condition:
        if self.token == "(":
            self.depth += 1
            if self.depth > MAX_DEPTH:
                raise self.error(f"it nests more than {MAX_DEPTH} deep")
            self.advance()
            condition = self.disjunction()
            if self.token != ")":
                raise self.unexpected("')'")
            self.advance()
            self.depth -= 1
            return condition
        if not _is_tag(self.token):
            raise self.unexpected("a tag")
        self.terms += 1
        if self.terms > MAX_TERMS:
            raise self.error(f"it has more than {MAX_TERMS} terms")
        return Tag(self.advance())

    def unexpected(self, wanted: str) -> CondbuildError:
        return self.error(f"expected {wanted}, found {shown(self.token) if self.token else 'the end'}")

    def error(self, problem: str) -> CondbuildError:
        return CondbuildError(
            f"bad //go:build line: {problem}", hint=_HINT, text=self.line, column=self.column
        )
