"""Finds the imports of an Inko module. They may stand anywhere at its top level, so all of it is lexed."""

from __future__ import annotations

import os
import re

from ...core.condition import MAX_TERMS, Tag, all_of
from ...core.dialect import Import
from ...core.errors import CondbuildError, shown
from .lexer import Lexer

_DEFINITIONS = frozenset({"import", "type", "impl", "trait", "fn", "let"})
#: What may stand between `fn` and a name, in this order.
_MODIFIERS = ("pub", "inline", "noinline", "extern")
# After one of these `fn` is the type of a closure, and no name follows. ">" ends "->".
_BEFORE_TYPE = frozenset({">", "ref", "mut", "uni", "move"})
_KEYWORDS = _DEFINITIONS.union(
    _MODIFIERS,
    ("mut", "move", "static", "async"),
    ("and", "or", "if", "else", "as", "in", "for", "while", "loop", "next", "break", "match", "case"),
    ("try", "throw", "return", "await", "recover", "builtin", "ref", "uni", "copy", "enum"),
    ("self", "nil", "true", "false"),
)
_LOWER = re.compile(r"(?!_*[A-Z])[a-z_]")
_WORD = re.compile(r"[A-Za-z_]")

_SHAPE = "write it as in: import a.b (self as c, D) if linux and amd64"
_NO_NOT = "Inko has no 'not': write one import for each platform that needs the module"
_NO_OR = "Inko has no 'or': write one import for each alternative"
_HINTS = {"not": _NO_NOT, "!": _NO_NOT, "or": _NO_OR, "|": _NO_OR}


def read(file: str) -> tuple[Import, ...]:
    """All the imports of a file, whatever their conditions."""
    # Opening a named pipe would wait for ever.
    if not os.path.isfile(file):
        raise CondbuildError("no such file", path=file)
    try:
        with open(file, "rb") as stream:
            return parse(stream.read())
    except OSError as error:
        raise CondbuildError(f"cannot be read: {error.strerror}", path=file) from None
    except CondbuildError as error:
        raise error.at(file) from None


def parse(data: bytes) -> tuple[Import, ...]:
    """A module's imports, in order, without the `extern` ones. An error has a line but no path."""
    tokens = Lexer(data)
    imports = []
    previous = ""
    while tokens.token:
        if previous not in _BEFORE_TYPE and tokens.accept("fn"):
            _skip_name(tokens)
            previous = ""
        elif previous != "." and tokens.accept("import"):
            if tokens.accept("extern"):
                _library(tokens)
            else:
                imports.append(_module(tokens))
            _end(tokens)
            previous = ""
        else:
            previous = tokens.advance()
    return tuple(imports)


def _skip_name(tokens: Lexer) -> None:
    """Any keyword can name a function, `import` too. An `extern` one may end with its name."""
    for modifier in _MODIFIERS:
        tokens.accept(modifier)
    tokens.advance()


def _library(tokens: Lexer) -> None:
    hint = 'write it as in: import extern "m"; it takes no condition'
    if not tokens.token.startswith(("'", '"')):
        raise _unexpected(tokens, "a library's name in quotes", hint)
    tokens.advance()
    if tokens.token == "if":
        raise _unexpected(tokens, "the end of the import", hint)


def _module(tokens: Lexer) -> Import:
    line, column, text = tokens.place(tokens.start)
    steps: list[str] = []
    while not steps or tokens.accept("."):
        if not _LOWER.match(tokens.token):
            raise _unexpected(tokens, "a module's name in lower case")
        steps.append(tokens.advance())
    if tokens.accept("("):
        _symbols(tokens)
    tags: list[Tag] = []
    while tokens.accept("and" if tags else "if"):
        if not _is_identifier(tokens.token) or tokens.token == "not":
            raise _unexpected(tokens, "a tag")
        if len(tags) == MAX_TERMS:
            raise tokens.error(f"bad import: it has more than {MAX_TERMS} tags", "name each tag once")
        tags.append(Tag(tokens.advance()))
    return Import(".".join(steps), all_of(tags), line, column, text)


def _symbols(tokens: Lexer) -> None:
    while not tokens.accept(")"):
        constant = _is_constant(tokens.token)
        if not (constant or _is_identifier(tokens.token) or tokens.token == "self"):
            raise _unexpected(tokens, "a name to import, or ')'")
        tokens.advance()
        if tokens.accept("as"):
            if not (_is_constant if constant else _is_identifier)(tokens.token):
                raise _unexpected(tokens, "a capitalised name" if constant else "a name in lower case")
            tokens.advance()
        if tokens.token != ")" and not tokens.accept(","):
            raise _unexpected(tokens, "',' or ')'")


def _end(tokens: Lexer) -> None:
    """What follows must not read as more of the import. Other mistakes there are the compiler's to find."""
    token = tokens.token
    if token and token not in _DEFINITIONS and not (tokens.starts_line() and _is_identifier(token)):
        raise _unexpected(tokens, "the end of the import")


def _is_identifier(token: str) -> bool:
    return bool(_LOWER.match(token)) and token not in _KEYWORDS


def _is_constant(token: str) -> bool:
    return bool(_WORD.match(token)) and not _LOWER.match(token)


def _unexpected(tokens: Lexer, wanted: str, hint: str = _SHAPE) -> CondbuildError:
    found = shown(tokens.token) if tokens.token else "the end of the file"
    return tokens.error(f"bad import: expected {wanted}, found {found}", _HINTS.get(tokens.token, hint))
