"""`[suffixes]`."""

from __future__ import annotations

from typing import Any

from .. import schema
from ..schema import table_of


def read_suffixes(value: Any, key: str) -> dict[str, str]:
    suffix = schema.matching(r"_?[A-Za-z0-9]+(_[A-Za-z0-9]+)*", "letters, digits and '_'")
    table = table_of(schema.condition)(value, key)
    return {suffix(word, f"a key of {key}").lstrip("_").lower(): text for word, text in table.items()}
