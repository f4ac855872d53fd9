"""The preprocessor's numbers: 64 bits, signed or unsigned."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

_INTEGER = re.compile(r"(0x[0-9a-f]+|0b[01]+|0[0-7]*|[1-9][0-9]{0,30})(u?l{0,2}|l{1,2}u)")
COMPARISONS: dict[str, Callable[[int, int], int]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
}
OPERATIONS: dict[str, Callable[[int, int], int]] = {
    "|": operator.or_,
    "^": operator.xor,
    "&": operator.and_,
    "<<": operator.lshift,
    ">>": operator.rshift,
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
}
RANGE = 1 << 64


class Number(NamedTuple):
    value: int
    is_unsigned: bool = False


@cache
def number(token: str) -> Number | None:
    """None for a character, too: a condition on one asks which character set the compiler has."""
    if not (match := _INTEGER.fullmatch(token.lower().replace("'", ""))):
        return None
    digits = match[1]
    value = int(digits, 8 if digits[0] == "0" and digits.isdigit() else 0)
    return Number(value % RANGE, "u" in match[2] or value >= RANGE // 2)


def calculate(sign: str, left: Number | None, right: Number | None) -> Number | None:
    """A binary operation on 64 bits. None where it is undefined, or an operand is unknown."""
    if left is None or right is None:
        return None
    is_shift = sign in ("<<", ">>")
    is_unsigned = left.is_unsigned or (right.is_unsigned and not is_shift)
    a, b = (left.value % RANGE, right.value % RANGE) if is_unsigned else (left.value, right.value)
    if sign in COMPARISONS:
        return Number(int(COMPARISONS[sign](a, b)))
    if (is_shift and not 0 <= b < 64) or (sign in "/%" and not b):
        return None
    if sign in "/%":
        quotient = abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)
        result = quotient if sign == "/" else a - quotient * b
    else:
        result = OPERATIONS[sign](a, b)
    lowest = 0 if is_unsigned else -RANGE // 2
    return Number((result - lowest) % RANGE + lowest, is_unsigned)


def chosen(taken: Number | None, other: Number | None) -> Number | None:
    """The value of a `?:`. It is unsigned if either side is, even the one that is not taken."""
    if taken is None or taken.is_unsigned:
        return taken
    if other is None:
        return None
    return Number(taken.value % RANGE, is_unsigned=True) if other.is_unsigned else taken
