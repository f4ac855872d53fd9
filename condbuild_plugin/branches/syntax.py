"""The tokens and the grammar of `#if`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache
from itertools import accumulate
from typing import NamedTuple

from .arithmetic import Number, number

#: The token for something whose value cannot be known.
UNKNOWN = "\0"

Tokens = tuple[str, ...]

_QUERY = re.compile(r"\b__has_\w+\s*\((?:<[^>]*>|\"[^\"]*\"|[^()])*\)")
_TOKEN = re.compile(
    r"""[LuU]?'(?:[^'\\]|\\.)*'|"[^"]*"|\d(?:'?[\w.])*|[\w$]+|\|\||&&|<<|>>|[<>=!]=|##|\.\.\.|\S"""
)
_DEFINE = re.compile(r"[\w$]*(?:\(([^)]*)\))?(.*)", re.DOTALL)
_WORDS = {
    "and": "&&",
    "or": "||",
    "not": "!",
    "not_eq": "!=",
    "bitand": "&",
    "bitor": "|",
    "xor": "^",
    "compl": "~",
}
_LEVELS = ("||", "&&", "|", "^", "&", "== !=", "< > <= >=", "<< >>", "+ -", "* / %")
_PRECEDENCE = {sign: level for level, signs in enumerate(_LEVELS, 1) for sign in signs.split()}


class Operation(NamedTuple):
    """`sign` is an operator, `?` or `defined`. Unary minus and `~` are written as binary operations."""

    sign: str
    operands: tuple[Expression, ...]


#: A string is a macro's name, and None is unknown.
Expression = Number | Operation | str | None


class Definition(NamedTuple):
    body: Tokens
    #: None for a macro that takes no arguments.
    parameters: Tokens | None = None

    @property
    def is_value(self) -> bool:
        """Whether it is one number, known or not, so that it cannot change how a condition is parsed."""
        only = self.body[0] if len(self.body) == 1 and self.parameters is None else ""
        return only == UNKNOWN or only[:1].isdigit()


@cache
def tokens(text: str) -> Tokens:
    """`__has_include(...)` and its kind become `UNKNOWN`."""
    return tuple(_WORDS.get(token, token) for token in _TOKEN.findall(_QUERY.sub(UNKNOWN, text)))


def is_name(token: str) -> bool:
    return token.replace("$", "_").isidentifier() and token != "defined"


def joins_operands(token: str) -> bool:
    return token in _PRECEDENCE or token == "?"


def depths(words: Tokens) -> list[int]:
    """How many parentheses are open after each word."""
    return list(accumulate((word == "(") - (word == ")") for word in words))


def outside_parentheses(words: Tokens) -> Tokens:
    return tuple(word for word, depth in zip(words, depths(words), strict=True) if depth <= 0)


@cache
def expandable(words: Tokens) -> list[int]:
    """The places of the names that `defined` does not protect."""
    before = ("", "", *words)
    return [
        at
        for at, word in enumerate(words)
        if is_name(word) and before[at + 1] != "defined" and before[at : at + 2] != ("defined", "(")
    ]


def names_in(text: str) -> list[str]:
    return list(filter(is_name, tokens(text)))


@cache
def definition(text: str) -> Definition:
    """From what follows `#define`."""
    match = _DEFINE.match(text)
    assert match is not None
    parameters = None if match[1] is None else tuple(token for token in tokens(match[1]) if token != ",")
    return Definition(tokens(match[2]), parameters)


def arguments_at(words: Sequence[str], start: int) -> tuple[list[list[str]], int]:
    """The arguments of the call whose `(` is at `start`, and the place after its `)`."""
    found: list[list[str]] = [[]]
    depth = 0
    for at in range(start + 1, len(words)):
        depth += (words[at] == "(") - (words[at] == ")")
        if depth < 0:
            return found, at + 1
        if words[at] == "," and not depth:
            found.append([])
        else:
            found[-1].append(words[at])
    return found, len(words)


@cache
def parse(words: Tokens) -> Expression:
    """A condition that makes no sense is unknown: the compiler will say what is wrong with it."""
    parser = _ExpressionParser(words)
    try:
        expression = parser.choice()
        parser.expect("")
    except (SyntaxError, RecursionError):
        return None
    return expression


class _ExpressionParser:
    def __init__(self, words: Tokens) -> None:
        self._words, self._at = words, 0

    def choice(self) -> Expression:
        test = self._binary(1)
        if not self._accept("?"):
            return test
        first = self.choice()
        self.expect(":")
        return Operation("?", (test, first, self.choice()))

    def expect(self, token: str) -> None:
        if not self._accept(token):
            raise SyntaxError

    def _binary(self, lowest: int) -> Expression:
        left = self._unary()
        while (level := _PRECEDENCE.get(self._peek(), 0)) >= lowest:
            sign = self._take()
            operands = [left, self._binary(level + 1)]
            while sign in ("&&", "||") and self._accept(sign):
                operands.append(self._binary(level + 1))
            left = Operation(sign, tuple(operands))
        return left

    def _unary(self) -> Expression:
        token = self._take()
        if token == "!":
            return Operation("!", (self._unary(),))
        if token in ("+", "-", "~"):
            sign, left = ("^", -1) if token == "~" else (token, 0)
            return Operation(sign, (Number(left), self._unary()))
        if token == "(":
            inner = self.choice()
            self.expect(")")
            return inner
        if token == "defined":
            is_enclosed = self._accept("(")
            name = self._take()
            if is_enclosed:
                self.expect(")")
            return Operation("defined", (name,)) if is_name(name) else None
        if self._peek() == "(":
            self._at = arguments_at(self._words, self._at)[1]
            return None
        if is_name(token):
            return token
        if token == UNKNOWN or token[:1].isdigit() or token.endswith("'"):
            return number(token)
        raise SyntaxError

    def _peek(self) -> str:
        return self._words[self._at] if self._at < len(self._words) else ""

    def _take(self) -> str:
        token = self._peek()
        self._at += 1
        return token

    def _accept(self, token: str) -> bool:
        if is_there := self._peek() == token:
            self._at += 1
        return is_there
