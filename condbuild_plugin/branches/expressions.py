"""Works out a condition for all variants at once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from functools import cache, reduce
from typing import NamedTuple, TypeVar

from . import arithmetic, syntax
from .arithmetic import Number
from .regions import NOWHERE, Certainty, Region, Regions
from .syntax import UNKNOWN, Definition, Expression, Operation, Tokens

#: What a macro may be, and where. None is undefined.
Macro = tuple[tuple[Definition | None, Region], ...]
_Values = tuple[tuple[Number | None, Region], ...]
_Key = TypeVar("_Key", bound=Hashable)

SOMETHING = Definition((UNKNOWN,))
_MOST_TOKENS = 2000
_MOST_PARENTHESES = 64
_MOST_EXPANSIONS = 200
_MOST_VALUES = 256


class Truth(NamedTuple):
    yes: Region
    no: Region


class _LimitError(Exception):
    pass


def gathered(regions: Regions, pairs: Iterable[tuple[_Key, Region]]) -> tuple[tuple[_Key, Region], ...]:
    """Each key once, with all of its regions."""
    by_key = defaultdict(list)
    for key, region in pairs:
        if region:
            by_key[key].append(region)
    return tuple((key, regions.either(some)) for key, some in by_key.items())


class Evaluator:
    def __init__(self, regions: Regions, macro: Callable[[str], Macro]) -> None:
        self._regions, self._macro = regions, macro
        self._maybe = regions.anywhere(Certainty.MAYBE)
        self._expansions = 0
        self._defined = cache(self._where_defined)

    def truth(self, text: str) -> Truth:
        self._expansions = 0
        try:
            return self._expanded(syntax.tokens(text), self._regions.everywhere)
        except (_LimitError, RecursionError):
            unknown = self._regions.anywhere(Certainty.INTRICATE)
            return Truth(unknown, unknown)

    def _expanded(self, words: Tokens, within: Region) -> Truth:
        """A macro is text, so each thing that it may stand for gives a condition of its own."""
        self._expansions += 1
        if self._expansions > _MOST_EXPANSIONS or _is_too_large(words):
            raise _LimitError
        both, either = self._regions.both, self._regions.either
        for at in syntax.expandable(words):
            macro = self._macro(words[at])
            if any(meaning and not meaning.is_value for meaning, _ in macro):
                cases = [
                    self._expanded(_replaced(words, at, meaning), region)
                    for meaning, where in macro
                    if (region := both(within, where))
                ]
                return Truth(either(case.yes for case in cases), either(case.no for case in cases))
        yes, no = self._truth(syntax.parse(words))
        return Truth(both(within, yes), both(within, no))

    def _truth(self, expression: Expression) -> Truth:
        regions = self._regions
        if isinstance(expression, Operation):
            sign, operands = expression
            if sign == "defined":
                return self._defined(self._macro(str(operands[0])))
            if sign == "!":
                return Truth(*reversed(self._truth(operands[0])))
            if sign == "?":
                test, first, second = map(self._truth, operands)
                yes_or_no = (
                    regions.either([regions.both(test.yes, a), regions.both(test.no, b)])
                    for a, b in zip(first, second, strict=True)
                )
                return Truth(*yes_or_no)
            if sign in ("&&", "||"):
                yeses, noes = zip(*map(self._truth, operands), strict=True)
                if sign == "&&":
                    return Truth(reduce(regions.both, yeses), regions.either(noes))
                return Truth(regions.either(yeses), reduce(regions.both, noes))
        yes, no = [], []
        for value, where in self._values(expression):
            if value is None:
                yes.append(unknown := regions.both(where, self._maybe))
                no.append(unknown)
            else:
                (yes if value.value else no).append(where)
        return Truth(regions.either(yes), regions.either(no))

    def _where_defined(self, macro: Macro) -> Truth:
        defined = self._regions.either(where for meaning, where in macro if meaning)
        return Truth(defined, next((where for meaning, where in macro if meaning is None), NOWHERE))

    def _values(self, expression: Expression) -> _Values:
        both = self._regions.both
        if isinstance(expression, str):
            macro = self._macro(expression)
            return tuple((arithmetic.number(m.body[0]) if m else Number(0), where) for m, where in macro)
        if not isinstance(expression, Operation):
            return ((expression, self._regions.everywhere),)
        sign, operands = expression
        if sign in ("defined", "!", "&&", "||"):
            return tuple(zip((Number(1), Number(0)), self._truth(expression), strict=True))
        left, right = map(self._values, operands[-2:])
        if len(left) * len(right) > _MOST_VALUES:
            raise _LimitError
        pairs = [(a, b, both(x, y)) for a, x in left for b, y in right]
        if sign == "?":
            yes, no = self._truth(operands[0])
            values = [(arithmetic.chosen(a, b), both(yes, where)) for a, b, where in pairs]
            values += [(arithmetic.chosen(b, a), both(no, where)) for a, b, where in pairs]
        else:
            values = [(arithmetic.calculate(sign, a, b), where) for a, b, where in pairs]
        return gathered(self._regions, values)


def _is_too_large(words: Tokens) -> bool:
    if len(words) <= _MOST_PARENTHESES:
        return False
    return len(words) > _MOST_TOKENS or max(syntax.depths(words)) > _MOST_PARENTHESES


def _replaced(words: Tokens, at: int, meaning: Definition | None) -> Tokens:
    is_called = words[at + 1 : at + 2] == ("(",)
    if meaning is None or (meaning.parameters is not None and not is_called):
        return (*words[:at], "0", *words[at + 1 :])
    # A macro is not expanded inside itself.
    body, end = ["0" if word == words[at] else word for word in meaning.body], at + 1
    if meaning.parameters is not None:
        arguments, end = syntax.arguments_at(words, at + 1)
        given = dict(zip(meaning.parameters, arguments, strict=False))
        body = [token for word in body for token in given.get(word, [word])]
    is_understood = not {"#", "##", "..."} & {*meaning.body, *(meaning.parameters or ())}
    return (*words[:at], *(body if is_understood else [UNKNOWN]), *words[end:])
