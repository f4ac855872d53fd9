"""What the text of a project's scripts says, before they are run."""

from __future__ import annotations

import ast
import hashlib
import os
import re
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from . import scripts

#: The settings that `condbuild build` needs before it starts a variant.
FOR_PLANNING = frozenset(
    {"matrix", "flags", "axes", "modes", "words", "presets", "preset", "build_dir", "arguments"}
)

_ASKS_GIT_FOR_PATHS = re.compile(
    r"""\bgit\b.*?(--show-(?:toplevel|prefix)|ls-files|submodule|(?<=[\s"'])--(?=[\s"']))"""
)
_BARE_METAL_COMPILER = re.compile(r"\w-(?:eabi|eabihf|elf)\b|\bavr-")


class ScriptText:
    """The build scripts among some files, whose paths are absolute."""

    def __init__(self, root: str, files: Iterable[str], *, with_modules: bool = False) -> None:
        self._root = root
        self._texts = {}
        self._nodes = cache(_nodes_of)
        paths = (path for path in files if self._is_wanted(path, with_modules))
        for path in sorted(paths, key=lambda path: (path.count(os.sep), path)):
            if not os.path.isfile(path):  # a FIFO would never end
                continue
            try:
                self._texts[path] = Path(path).read_text(encoding="utf-8", errors="replace")
            except OSError:
                continue

    def loads_tool(self) -> bool:
        return any(
            scripts.loads_tool(node)
            for path, nodes in self._parsed("condbuild")
            if _is_read_with(path, self._root, self._texts)
            for node in nodes
        )

    def plans_variants(self) -> bool:
        """Whether only running the scripts tells the variants: they call `env.Matrix`, or give settings."""
        return self.loads_tool() and any(
            getattr(node.func, "attr", "") == "Matrix"
            or (scripts.loads_tool(node) and any(keyword.arg in FOR_PLANNING for keyword in node.keywords))
            for path, nodes in self._parsed("Matrix", "condbuild")
            if _is_read_with(path, self._root, self._texts)
            for node in nodes
            if isinstance(node, ast.Call)
        )

    def digest(self, arguments: Iterable[str]) -> str:
        """It changes with the scripts' text, and with what they are given."""
        return hashlib.sha256(ascii([*self._texts.values(), *arguments]).encode()).hexdigest()

    def question_about_git_paths(self) -> tuple[str, str] | None:
        """The first place that asks git something whose answer depends on the current folder."""
        return self._first(_ASKS_GIT_FOR_PATHS)

    def names_bare_metal_compiler(self) -> bool:
        return self._first(_BARE_METAL_COMPILER) is not None

    def _is_wanted(self, path: str, with_modules: bool) -> bool:
        is_module = path.endswith(".py") and (with_modules or self._is_site_module(path))
        return is_module or scripts.is_script(path)

    def _is_site_module(self, path: str) -> bool:
        return "site_scons" in path and "site_scons" in os.path.relpath(path, self._root).split(os.sep)

    def _first(self, pattern: re.Pattern[str]) -> tuple[str, str] | None:
        for path, text in self._texts.items():
            code = re.sub(r"(?m)^[ \t]*#.*", "", text)
            if match := pattern.search(code):
                line = code.count("\n", 0, match.end()) + 1
                return f"{os.path.relpath(path, self._root)}:{line}", match[pattern.groups]
        return None

    def _parsed(self, *words: str) -> Iterator[tuple[str, list[ast.AST]]]:
        """Parsing is slow, so this is only the scripts that have one of the words."""
        for path, text in self._texts.items():
            if any(word in text for word in words):
                yield path, self._nodes(path)


def _nodes_of(path: str) -> list[ast.AST]:
    tree = scripts.parse(path)
    return list(ast.walk(tree)) if tree else []


def _is_read_with(path: str, root: str, others: Iterable[str]) -> bool:
    """False for the scripts of a project within the project, such as an example."""
    return not any(
        os.path.basename(other).lower().startswith("sconstruct")
        and os.path.dirname(other) != root
        and path.startswith(os.path.join(os.path.dirname(other), ""))
        for other in others
    )
