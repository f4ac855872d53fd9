"""What the text of a build script says, without running it."""

from __future__ import annotations

import ast
import os
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from ..core.axes import Declared
from ..core.errors import CondbuildError
from ..core.trace import suppress
from .headers import start_of
from .matrix import flags_in_play
from .request import Request
from .settings import SCONSTRUCT_NAMES, Axes, read_axes

#: The arguments of `env.Tool("condbuild", ...)` that change which variants there are, or what they select.
_SELECTING = frozenset({"matrix", "rules", "plain", "suffixes", "plugins", "axes", "modes"})
_OUR_METHODS = frozenset({"Matrix", "Match", "When"})
NOT_PYTHON = "it cannot be read as Python"
_COMMAND_LINE = frozenset({"ARGUMENTS", "ARGLIST"})
# Not the copies that editors and people leave, such as SConstruct.old.
_SCRIPT = re.compile(r"(?i)sconstruct(\.py)?|(sconscript|scsub)(?!.*(~|\.(bak|old|orig|rej))$).*")


@dataclass(frozen=True)
class ScriptMatrix:
    """A matrix that the SConstruct gives itself: its axes, or else why they cannot be read."""

    #: As in "SConstruct:7".
    place: str
    axes: Axes | None = None
    obstacle: str = ""
    #: Set with an obstacle too, where that is not in the call of `env.Matrix`.
    written: Axes | None = None


def is_script(path: str) -> bool:
    """Whether a file has one of the usual names of build scripts."""
    return bool(_SCRIPT.fullmatch(path.rpartition(os.sep)[2]))


def sconstruct(folder: str) -> str | None:
    """The file that SCons would read there."""
    paths = (os.path.join(folder, name) for name in SCONSTRUCT_NAMES)
    return next(filter(os.path.lexists, paths), None)


def matrix_in(root: str, own_axes: Declared) -> ScriptMatrix | None:
    """None if there is no SConstruct, or it leaves the matrix to the settings."""
    path = sconstruct(root)
    if path is None:
        return None
    name, tree = os.path.relpath(path).replace(os.sep, "/"), parse(path)
    if tree is None:
        return ScriptMatrix(name, obstacle=NOT_PYTHON)
    calls = sorted(
        (node for node in ast.walk(tree) if isinstance(node, ast.Call)), key=lambda node: node.lineno
    )
    matrices = [call for call in calls if _called(call) == "Matrix"]
    own = [call for call in matrices if _axes_given(call)]
    found = _one_matrix(own, name, own_axes, has_others=len(own) < len(matrices))
    for call in filter(loads_tool, calls):
        for keyword in call.keywords:
            if keyword.arg == "matrix" or (own and keyword.arg in _SELECTING):
                obstacle = f"env.Tool is given '{keyword.arg}'"
                return ScriptMatrix(f"{name}:{call.lineno}", None, obstacle, found.axes if found else None)
    return found


def flags_in(root: str, own_axes: Declared) -> set[str]:
    """The flags that the SConstruct spells out, even where the rest of its matrix cannot be read."""
    path = sconstruct(root)
    tree = parse(path) if path else None
    if tree is None:
        return set()
    found: set[str] = set()
    for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call)):
        if _called(call) == "Matrix":
            found |= _flags_of_matrix(_entries(call), own_axes)
        elif loads_tool(call):
            given = _entries(call)
            found |= {
                *_entries(given.get("flags")),
                *_flags_of_matrix(_entries(given.get("matrix")), own_axes),
            }
    return found


def _entries(node: ast.AST | None) -> dict[str, ast.expr]:
    """The keyword arguments of a call, or the items of a dict."""
    if isinstance(node, ast.Call):
        return {keyword.arg: keyword.value for keyword in node.keywords if keyword.arg}
    pairs = zip(node.keys, node.values, strict=True) if isinstance(node, ast.Dict) else ()
    return {str(key.value): value for key, value in pairs if isinstance(key, ast.Constant)}


def _flags_of_matrix(arguments: Mapping[str, ast.expr], own_axes: Declared) -> set[str]:
    found: set[str] = set()
    for key in arguments.keys() & {"flags", "variants"}:
        with suppress(ValueError, TypeError, CondbuildError):
            found |= flags_in_play(
                read_axes({key: ast.literal_eval(arguments[key])}, "", own_axes), Request()
            )
    return found


def _one_matrix(
    own: list[ast.Call], name: str, own_axes: Declared, *, has_others: bool
) -> ScriptMatrix | None:
    found = [_read_call(call, f"{name}:{call.lineno}", own_axes) for call in own]
    if unread := next((each for each in found if each.axes is None), None):
        return unread
    if found and (has_others or any(each.axes != found[0].axes for each in found)):
        return ScriptMatrix(found[0].place, obstacle="env.Matrix is called with several matrices")
    return found[0] if found else None


def read_by_name(files: Iterable[str], names: Iterable[str]) -> set[str]:
    """The command-line variables among `names` that the scripts may read: those that they quote.

    That is all of them if a script goes through the whole command line, or works a name out.
    """
    wanted, read = set(names), set()
    for tree in filter(None, map(parse, files)):
        if _reads_any_variable(tree):
            return wanted
        read |= wanted & {text.partition("=")[0] for text in _strings(tree)}
    return read


def parse(path: str) -> ast.Module | None:
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(start_of(path))
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None


def _called(call: ast.Call) -> str:
    return _name(call.func)


def _name(node: ast.AST) -> str:
    return node.attr if isinstance(node, ast.Attribute) else node.id if isinstance(node, ast.Name) else ""


def _is_text(node: ast.AST) -> bool:
    return isinstance(node, ast.Constant) and isinstance(node.value, str)


def loads_tool(node: ast.AST) -> bool:
    """As in `Tool("condbuild")`, or in a list of tools."""
    if isinstance(node, ast.List | ast.Tuple):
        return any(getattr(item, "value", None) == "condbuild" for item in node.elts)
    if not isinstance(node, ast.Call) or not node.args or _called(node) not in ("Tool", "Split"):
        return False
    first = getattr(node.args[0], "value", None)
    return isinstance(first, str) and "condbuild" in first.split()


def _axes_given(call: ast.Call) -> list[ast.keyword]:
    return [keyword for keyword in call.keywords if keyword.arg != "script"]


def _read_call(call: ast.Call, place: str, own_axes: Declared) -> ScriptMatrix:
    arguments = {}
    for keyword in _axes_given(call):
        if keyword.arg is None:
            return ScriptMatrix(place, obstacle="env.Matrix is given its arguments with **")
        try:
            arguments[keyword.arg] = ast.literal_eval(keyword.value)
        except (ValueError, TypeError):
            return ScriptMatrix(place, obstacle=f"the '{keyword.arg}' of env.Matrix is not a literal")
    try:
        return ScriptMatrix(place, read_axes(arguments, "", own_axes))
    except CondbuildError as error:
        return ScriptMatrix(place, obstacle=error.message)


def _strings(tree: ast.AST) -> Iterator[str]:
    """Not those that are given to our own methods: `env.When("ssl", ...)` reads no variable."""
    pending = [(tree, False)]
    while pending:
        node, is_ours = pending.pop()
        if isinstance(node, ast.Call):
            is_ours = _called(node) in _OUR_METHODS or loads_tool(node)
        elif isinstance(node, ast.Subscript | ast.Compare):
            is_ours = False
        elif isinstance(node, ast.Constant) and isinstance(node.value, str) and not is_ours:
            yield node.value
        pending += ((child, is_ours) for child in ast.iter_child_nodes(node))


def _reads_any_variable(tree: ast.AST) -> bool:
    nodes = list(ast.walk(tree))
    by_name = {use for node in nodes for use in _uses_by_name(node)}
    return any(_name(node) in _COMMAND_LINE and node not in by_name for node in nodes)


def _uses_by_name(node: ast.AST) -> list[ast.expr]:
    """The parts of a node in which `ARGUMENTS` would be asked only for names that can be known."""
    if isinstance(node, ast.Subscript) and _is_text(node.slice):
        return [node.value]
    if isinstance(node, ast.Compare) and _is_text(node.left):
        return node.comparators
    if isinstance(node, ast.Call) and _called(node) in ("Variables", "Update"):
        return [*node.args, *(keyword.value for keyword in node.keywords)]
    if (
        isinstance(node, ast.Call)
        and isinstance(node.func, ast.Attribute)
        and any(map(_is_text, node.args[:1]))
    ):
        return [node.func.value]
    return []
