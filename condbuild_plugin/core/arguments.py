"""Checks the arguments of the public API, so that a wrong one is named where it is given."""

from __future__ import annotations

from collections.abc import Iterable
from types import NoneType, UnionType
from typing import get_args

from .errors import CondbuildError


class ArgumentError(CondbuildError, TypeError):
    """An argument of the wrong type."""


def require(kind: type | UnionType, /, **arguments: object) -> None:
    for name, value in arguments.items():
        if not isinstance(value, kind):
            raise ArgumentError(f"'{name}' must be {_described(kind)}, not {value!r:.60}")


def require_items(kind: type | UnionType, /, **arguments: object) -> None:
    """Each argument must be a collection of `kind`. Looking into an iterator would use it up."""
    for name, value in arguments.items():
        if isinstance(value, str | bytes) or not isinstance(value, Iterable):
            hint = f"write [{value!r:.60}]" if isinstance(value, kind) else None
            raise ArgumentError(f"'{name}' must be a list, not {value!r:.60}", hint=hint)
        for item in value if iter(value) is not value else ():
            if not isinstance(item, kind):
                raise ArgumentError(f"each of '{name}' must be {_described(kind)}, not {item!r:.60}")


def _described(kind: type | UnionType) -> str:
    kinds = [kind] if isinstance(kind, type) else get_args(kind)
    return " or ".join("None" if each is NoneType else f"a {each.__name__}" for each in kinds)
