"""Parses conditions: `unix and not (darwin or level == 3)`."""

from __future__ import annotations

import re
from functools import lru_cache

from .condition import FALSE, MAX_DEPTH, MAX_TERMS, TRUE, Condition, Equals, Not, Tag, all_of, any_of
from .errors import CondbuildError, shown

_TOKEN = re.compile(r"""\s*(&&|\|\||[=!]=|"[^"]*"|'[^']*'|[\w.-]+|\S|$)""")
_TAG = re.compile(r"[\w.]+")
_VALUE = re.compile(r"""[\w.-]+|"[^"]*"|'[^']*'""")
_OPERATORS = frozenset({"and", "or", "not"})
_HINT = "join tags with 'and', 'or', 'not' and parentheses, as in: unix and not (darwin or level == 3)"


@lru_cache(maxsize=4096)
def parse(text: str, start: int = 0) -> Condition:
    """Parse `text` from `start` on. An error shows all of `text`, so that a header's line appears whole."""
    parser = _Parser(text, start)
    condition = parser.disjunction()
    if parser.token:
        raise parser.unexpected("'and', 'or' or the end")
    return condition


class _Parser:
    def __init__(self, text: str, start: int) -> None:
        self.text = text
        self.token = ""
        self.column = self.end = start
        self.depth = self.terms = 0
        self.advance()

    def advance(self) -> str:
        """Move to the next token, and return the one passed."""
        passed = self.token
        match = _TOKEN.match(self.text, self.end)
        assert match is not None
        self.token, (self.column, self.end) = match[1], match.span(1)
        return passed

    def accept(self, *tokens: str) -> str:
        return self.advance() if self.token in tokens else ""

    def disjunction(self) -> Condition:
        operands = [self.conjunction()]
        while self.accept("or", "||"):
            operands.append(self.conjunction())
        return any_of(operands)

    def conjunction(self) -> Condition:
        operands = [self.nested()]
        while self.accept("and", "&&"):
            operands.append(self.nested())
        return all_of(operands)

    def nested(self) -> Condition:
        if self.token not in ("not", "!", "("):
            return self.term()
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise self.error(f"it nests more than {MAX_DEPTH} deep", "flatten it")
        condition: Condition
        if self.advance() == "(":
            condition = self.disjunction()
            if not self.accept(")"):
                raise self.unexpected("')'")
        else:
            condition = Not(self.nested())
        self.depth -= 1
        return condition

    def term(self) -> Condition:
        if not _TAG.fullmatch(self.token) or self.token in _OPERATORS:
            raise self.unexpected("a tag")
        self.terms += 1
        if self.terms > MAX_TERMS:
            raise self.error(f"it has more than {MAX_TERMS} terms", "name a group or a flag instead")
        name = self.advance()
        if name in ("true", "false"):
            return TRUE if name == "true" else FALSE
        comparison = self.accept("==", "!=")
        if not comparison:
            return Tag(name)
        if not _VALUE.fullmatch(self.token):
            raise self.unexpected("a value")
        value = self.advance()
        equals = Equals(name, value[1:-1] if value[0] in "\"'" else value)
        return equals if comparison == "==" else Not(equals)

    def unexpected(self, wanted: str) -> CondbuildError:
        return self.error(f"expected {wanted}, found {shown(self.token) if self.token else 'the end'}", _HINT)

    def error(self, problem: str, hint: str) -> CondbuildError:
        return CondbuildError(f"bad condition: {problem}", hint=hint, text=self.text, column=self.column)
