"""What the plain numbers in a condition tell, with no macro known."""

from __future__ import annotations

from functools import cache
from itertools import permutations

from .arithmetic import COMPARISONS, OPERATIONS, RANGE, Number, calculate
from .syntax import Expression, Operation, parse, tokens

_INVERSES = {"+": "-", "-": "+", "*": "/", "/": "*", "<<": ">>", ">>": "<<", "&": "", "%": ""}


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
    if expression.sign in COMPARISONS or expression.sign in OPERATIONS:
        left, right = (each if isinstance(each, Number) else None for each in expression.operands)
        result = calculate(expression.sign, left, right)
        return None if result is None else bool(result.value)
    values = set(map(_constant, expression.operands))
    if expression.sign in ("&&", "||") and (decisive := expression.sign == "||") in values:
        return decisive
    if len(values) > 1 or None in values or expression.sign not in ("!", "&&", "||"):
        return None
    return values.pop() != (expression.sign == "!")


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
                least = -RANGE if value < 0 or is_below else 0
                found += [(name, n) for n in (value - 1, value, value + 1) if n >= least]
    return found


def _folded(expression: Expression) -> Number | None:
    """The value of arithmetic on plain numbers."""
    if isinstance(expression, Operation) and expression.sign in (*OPERATIONS, "/", "%"):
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
