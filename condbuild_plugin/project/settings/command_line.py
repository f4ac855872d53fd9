"""`[words]` and `[arguments]`."""

from __future__ import annotations

from typing import Any

from ...core.errors import CondbuildError
from .. import schema
from ..schema import list_of, table_of

VARIABLES = (
    "os",
    "arch",
    "abi",
    "mode",
    "v_backend",
    "variant",
    "shard",
    "tags",
    "toolchain",
    "launcher",
    "d",
)


def read_words(value: Any, key: str) -> dict[str, str | None]:
    spelling = schema.matching(r"[A-Za-z_]\w*", "a new name for the variable, or false")
    readers = dict.fromkeys(VARIABLES, lambda new, at: None if new is False else spelling(new, at))
    words = schema.fields(value, key, readers)
    spelled = [new for word in VARIABLES if (new := words.get(word, word))]
    if len(set(spelled)) < len(spelled):
        raise CondbuildError(f"'{key}' gives two words the same name", hint="rename one, or set it to false")
    return words


def read_arguments(value: Any, key: str) -> dict[str, tuple[str, ...]]:
    table = table_of(list_of(schema.name))(value, key)
    return {schema.condition(when, f"a key of {key}"): words for when, words in table.items()}
