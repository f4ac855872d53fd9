"""The tokens and the grammar of `#if`, and the arithmetic of the preprocessor."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Sequence
from functools import cache
from itertools import accumulate, permutations
from typing import NamedTuple

#: The token for something whose value cannot be known.
UNKNOWN = "\0"

Tokens = tuple[str, ...]

_QUERY = re.compile(r"\b__has_\w+\s*\((?:<[^>]*>|\"[^\"]*\"|[^()])*\)")
_TOKEN = re.compile(
    r"""[LuU]?'(?:[^'\\]|\\.)*'|"[^"]*"|\d(?:'?[\w.])*|[\w$]+|\|\||&&|<<|>>|[<>=!]=|##|\.\.\.|\S"""
)
_INTEGER = re.compile(r"(0x[0-9a-f]+|0b[01]+|0[0-7]*|[1-9][0-9]{0,30})(u?l{0,2}|l{1,2}u)")
_DEFINE = re.compile(r"[\w$]*(?:\(([^)]*)\))?(.*)", re.DOTALL)
_WORDS = {"and": "&&", "or": "||", "not": "!", "not_eq": "!=", "bitand": "&", "bitor": "|", "xor": "^"}
_LEVELS = ("||", "&&", "|", "^", "&", "== !=", "< > <= >=", "<< >>", "+ -", "* / %")
_PRECEDENCE = {sign: level for level, signs in enumerate(_LEVELS, 1) for sign in signs.split()}
COMPARISONS: dict[str, Callable[[int, int], int]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
}
_ARITHMETIC: dict[str, Callable[[int, int], int]] = {
    "|": operator.or_,
    "^": operator.xor,
    "&": operator.and_,
    "<<": operator.lshift,
    ">>": operator.rshift,
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
}
_INVERSES = {"+": "-", "-": "+", "*": "/", "/": "*", "<<": ">>", ">>": "<<", "&": "", "%": ""}
_RANGE = 1 << 64


class Number(NamedTuple):
    value: int
    is_unsigned: bool = False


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


@cache
def number(token: str) -> Number | None:
    """None for a character, too: a condition on one asks which character set the compiler has."""
    if not (match := _INTEGER.fullmatch(token.lower().replace("'", ""))):
        return None
    digits = match[1]
    value = int(digits, 8 if digits[0] == "0" and digits.isdigit() else 0)
    return Number(value % _RANGE, "u" in match[2] or value >= _RANGE // 2)


@cache
def comparisons(text: str) -> list[tuple[str, int]]:
    """The macros that a condition compares with a number, each with values on both sides of the bound."""
    found = []
    pending = [parse(tokens(text))]
    while pending:
        if not isinstance(expression := pending.pop(), Operation):
            continue
        pending += expression.operands
        for side, other in permutations(expression.operands) if expression.sign in COMPARISONS else ():
            if (bound := _folded(other)) and (solved := _solved(side, bound.value)):
                name, value = solved
                is_below = (expression.sign, side) in zip("<>", expression.operands, strict=True)
                least = -_RANGE if value < 0 or is_below else 0
                found += [(name, n) for n in (value - 1, value, value + 1) if n >= least]
    return found


def _folded(expression: Expression) -> Number | None:
    """The value of arithmetic on plain numbers."""
    if isinstance(expression, Operation) and expression.sign in (*_ARITHMETIC, "/", "%"):
        return calculate(expression.sign, *map(_folded, expression.operands))
    return expression if isinstance(expression, Number) else None


def _solved(expression: Expression, value: int) -> tuple[str, int] | None:
    """For `X`, `X / 100` and their like: the macro, and about where the expression has a value."""
    if isinstance(expression, str):
        return expression, value
    if isinstance(expression, Operation) and expression.sign in _INVERSES:
        left, right = expression.operands
        inverse = _INVERSES[expression.sign]
        result = calculate(inverse, Number(value), _folded(right)) if inverse else Number(value)
        return result and _solved(left, result.value)
    return None


def calculate(sign: str, left: Number | None, right: Number | None) -> Number | None:
    """A binary operation on 64 bits. None where it is undefined, or an operand is unknown."""
    if left is None or right is None:
        return None
    is_shift = sign in ("<<", ">>")
    is_unsigned = left.is_unsigned or (right.is_unsigned and not is_shift)
    a, b = (left.value % _RANGE, right.value % _RANGE) if is_unsigned else (left.value, right.value)
    if sign in COMPARISONS:
        return Number(int(COMPARISONS[sign](a, b)))
    if (is_shift and not 0 <= b < 64) or (sign in "/%" and not b):
        return None
    if sign in "/%":
        quotient = abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)
        result = quotient if sign == "/" else a - quotient * b
    else:
        result = _ARITHMETIC[sign](a, b)
    lowest = 0 if is_unsigned else -_RANGE // 2
    return Number((result - lowest) % _RANGE + lowest, is_unsigned)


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


@cache
def constant(text: str) -> bool | None:
    """The truth of a condition that a plain number decides, as in `0`, `0 && X` and `1 || X`."""
    try:
        return _constant(parse(tokens(text)))
    except RecursionError:
        return None


def _constant(expression: Expression) -> bool | None:
    if isinstance(expression, Number):
        return bool(expression.value)
    if not isinstance(expression, Operation):
        return {"true": True, "false": False}.get(expression or "")
    if expression.sign in COMPARISONS or expression.sign in _ARITHMETIC:
        left, right = (each if isinstance(each, Number) else None for each in expression.operands)
        result = calculate(expression.sign, left, right)
        return None if result is None else bool(result.value)
    values = set(map(_constant, expression.operands))
    if expression.sign in ("&&", "||") and (decisive := expression.sign == "||") in values:
        return decisive
    if len(values) > 1 or None in values or expression.sign not in ("!", "&&", "||"):
        return None
    return values.pop() != (expression.sign == "!")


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
