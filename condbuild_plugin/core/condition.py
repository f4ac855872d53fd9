"""Conditions as trees, and what they mean."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

MAX_DEPTH = 100
MAX_TERMS = 1000


@dataclass(frozen=True, slots=True)
class Tag:
    """A word that is true or not: a platform, a mode, a flag or a bare tag."""

    name: str


@dataclass(frozen=True, slots=True)
class FlagOn:
    """A flag is on. Unlike a tag, no mode or bare tag of that name makes it true."""

    name: str


@dataclass(frozen=True, slots=True)
class Equals:
    """A flag or an axis has this value."""

    name: str
    value: str


@dataclass(frozen=True, slots=True)
class Not:
    operand: Condition


@dataclass(frozen=True, slots=True)
class And:
    operands: tuple[Condition, ...]


@dataclass(frozen=True, slots=True)
class Or:
    operands: tuple[Condition, ...]


Atom = Tag | FlagOn | Equals
Condition = Atom | Not | And | Or

TRUE = And(())
FALSE = Or(())


class Facts(NamedTuple):
    """What is true of one variant, in one dialect's words."""

    tags: frozenset[str]
    flags_on: frozenset[str]
    values: Mapping[str, str]

    def has(self, atom: Atom) -> bool:
        """Whether the atom is true. A word that nobody knows is false."""
        if isinstance(atom, Tag):
            return atom.name in self.tags
        if isinstance(atom, FlagOn):
            return atom.name in self.flags_on
        return self.values.get(atom.name) == atom.value

    def satisfy(self, condition: Condition) -> bool:
        """Whether the condition holds."""
        return evaluate(condition, self.has, 1) == 1


def evaluate(condition: Condition, truth: Callable[[Atom], int], everywhere: int) -> int:
    """Evaluate for many variants at once: each is one bit of `everywhere`, of `truth` and of the result."""
    if isinstance(condition, Not):
        return everywhere ^ evaluate(condition.operand, truth, everywhere)
    if isinstance(condition, And):
        result = everywhere
        for operand in condition.operands:
            result &= evaluate(operand, truth, everywhere)
        return result
    if isinstance(condition, Or):
        result = 0
        for operand in condition.operands:
            result |= evaluate(operand, truth, everywhere)
        return result
    return truth(condition)


def atoms(condition: Condition) -> Iterator[Atom]:
    """The leaves of a condition, from left to right."""
    if isinstance(condition, Not):
        yield from atoms(condition.operand)
    elif isinstance(condition, And | Or):
        for operand in condition.operands:
            yield from atoms(operand)
    else:
        yield condition


def all_of(conditions: Iterable[Condition]) -> Condition:
    operands = tuple(conditions)
    return operands[0] if len(operands) == 1 else And(operands)


def any_of(conditions: Iterable[Condition]) -> Condition:
    operands = tuple(conditions)
    return operands[0] if len(operands) == 1 else Or(operands)


def signed_atoms(condition: Condition, wanted: bool = True) -> Iterator[tuple[Atom, bool]]:
    """The leaves of a condition, each with whether it is wanted true."""
    if isinstance(condition, Not):
        yield from signed_atoms(condition.operand, not wanted)
    elif isinstance(condition, And | Or):
        for operand in condition.operands:
            yield from signed_atoms(operand, wanted)
    else:
        yield condition, wanted
