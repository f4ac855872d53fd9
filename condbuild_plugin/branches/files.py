"""The project's C sources and headers, and which of them an `#include` may mean."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path

from ..core import compiler_command, kinds
from ..core.compiler_command import Role
from ..core.errors import CondbuildError
from ..project import paths
from ..project.project import Project
from ..project.scripts import is_script
from . import directives
from .directives import Directive, Outline

# Projects have headers of their own by these names, but <errno.h> still means the system's.
_STANDARD = frozenset(
    f"{name}.h"
    for name in """
    assert complex ctype dirent dlfcn endian errno fcntl features fenv float glob inttypes io limits locale
    malloc math memory netdb poll process pthread regex sched semaphore setjmp signal stdarg stdatomic
    stdbool stddef stdint stdio stdlib string strings syslog termios threads time unistd wchar windows
    """.split()  # noqa: SIM905
)
_FORCING = "|".join(compiler_command.options(Role.FORCED_INCLUDE))
_FORCED = re.compile(rf"""(?m)^[^#\n]*?["' ](?:{_FORCING})["', ]+(?:File\(["'])?#?/?([\w./-]+)""")


def is_preprocessed(path: str) -> bool:
    """Whether this is a source that goes through the preprocessor."""
    return kinds.extension(path) in (*kinds.C, ".sx", ".spp") or path.endswith(".S")


def is_header(path: str) -> bool:
    return kinds.extension(path) in kinds.C_HEADERS


class SourceFiles:
    """Each file is read once. Paths are absolute."""

    def __init__(self, project: Project) -> None:
        self.project = project
        self._outlines: dict[str, Outline] = {}
        self._included: dict[tuple[str, str], list[str]] = {}

    @cached_property
    def everything(self) -> list[str]:
        """The files of any kind, but not those in hidden folders or in the build folder."""
        pattern = paths.from_here(self.project, "**")
        return sorted(map(os.path.abspath, paths.glob(self.project, pattern)))

    @cached_property
    def code(self) -> list[str]:
        """All the sources and headers."""
        return [path for path in self.everything if is_header(path) or is_preprocessed(path)]

    @cached_property
    def forced(self) -> list[str]:
        """The headers that a build script names after `-include`. They are taken to precede every source."""
        scripts = filter(is_script, self.everything)
        named = ((p, name) for p in scripts for name in _FORCED.findall(contents(p).decode(errors="replace")))
        found = (self.included(script, f'"{name}"') for script, name in named)
        return list(dict.fromkeys(paths[0] for paths in found if len(paths) == 1))

    def outline(self, path: str) -> Outline:
        if path not in self._outlines:
            self._outlines[path] = directives.read(contents(path))
        return self._outlines[path]

    def chosen(self, arguments: Sequence[str]) -> list[str]:
        """The files that a command's paths name, where a folder gives all below it.

        With no paths: the project's sources, the headers among them, and what those include.
        """
        if not arguments and not self.project.settings.sources:
            return self.with_included(self.code)
        if not arguments:
            sources = [os.path.abspath(p) for p in paths.configured(self.project) if is_preprocessed(p)]
            folders = set(map(os.path.dirname, sources))
            beside = (path for path in self.code if is_header(path) and os.path.dirname(path) in folders)
            return self.with_included([*sources, *beside])
        found: set[str] = set()
        for argument in arguments:
            below = os.path.isdir(argument)
            named = (
                paths.glob(self.project, f"{argument}/**")
                if below
                else paths.expand(self.project, [argument])
            )
            is_file = os.path.isfile(argument)
            found.update(path for path in named if is_file or is_header(path) or is_preprocessed(path))
        return sorted(set(map(os.path.abspath, found)))

    def with_included(self, start: Iterable[str]) -> list[str]:
        """These files, and all that they may include."""
        pending = list(start)
        found = set(pending)
        while pending:
            new = self.directly_included(pending.pop()) - found
            found |= new
            pending += new
        return sorted(found)

    def directly_included(self, path: str) -> set[str]:
        operands = filter(None, map(_header_in, self.outline(path).directives))
        return {each for operand in operands for each in self.included(path, operand)}

    def included(self, path: str, operand: str) -> list[str]:
        """The project's files that an `#include` may mean. Several, if only the include path can tell."""
        key = os.path.dirname(path), operand
        if key not in self._included:
            self._included[key] = self._search(*key)
        return self._included[key]

    def _search(self, folder: str, operand: str) -> list[str]:
        is_quoted = operand.startswith('"')
        name = operand[1:].partition('"' if is_quoted else ">")[0]
        if not is_quoted and (not operand.startswith("<") or name in _STANDARD):
            return []
        beside = os.path.normpath(os.path.join(folder, name))
        if is_quoted and os.path.isfile(beside):
            return [beside]
        ending = os.sep + os.path.normpath(name)
        return [path for path in self._by_name.get(os.path.basename(name), ()) if path.endswith(ending)]

    @cached_property
    def _by_name(self) -> dict[str, list[str]]:
        by_name = defaultdict(list)
        for path in self.everything:
            by_name[os.path.basename(path)].append(path)
        return by_name


def _header_in(directive: Directive) -> str | None:
    """The operand of an `#include`, or a header's name that a macro may give to one."""
    if directive.keyword == "define" and directive.text.endswith(('"', ">")):
        operand = directive.text.partition(" ")[2]
        return operand if is_header(operand[1:-1]) else None
    return directive.text if directive.keyword == "include" else None


def contents(path: str) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise CondbuildError(f"cannot be read: {error.strerror}", path=shown_path(path)) from None


def shown_path(path: str) -> str:
    """From the current folder, with `/`."""
    return os.path.relpath(path).replace(os.sep, "/")
