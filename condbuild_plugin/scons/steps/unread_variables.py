"""Tells our command-line variables from the script's, and warns of those that neither reads."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence

import SCons.Script

from ...core.errors import Note
from ...core.paths import is_below
from ...project import habits, request
from ...project.project import Project
from ...project.warnings import Warnings
from ..internals import variables
from ..state import Setup


class UnreadVariables:
    def __init__(self, pairs: Sequence[tuple[str, str]]) -> None:
        """`pairs` are those of `arguments.take`."""
        self._pairs = [(name, value) for name, value in pairs if name != "-d"]
        # SCons read `-d level=3` as the variable `level`, and a `Variables` may have seen that.
        after_dash_d = {value.partition("=")[0] for name, value in pairs if name == "-d" and "=" in value}
        self._ours = after_dash_d - SCons.Script.ARGUMENTS.keys()
        self._declared: variables.Declared | None = None
        if pairs:
            variables.keep_from_unknown(lambda name: name in self._ours)

    def claim(self, project: Project) -> None:
        """Take the variables that are ours in a project, as it loads the tool."""
        given = {name for name, _ in self._pairs}
        self._ours |= given & request.spellings(project.settings).keys()
        if given - self._ours and self._declared is None:
            self._declared = variables.Declared()

    def warn(self, setups: Sequence[Setup], warnings: Warnings) -> None:
        """Once the scripts are read: name those that look meant for us."""
        flags = {flag for setup in setups for flag in (*setup.selector.context.flags, *setup.matrix_flags)}
        hints = {
            name: hint
            for name, value in self._pairs
            for setup in setups
            if name not in self._ours and (hint := habits.for_variable(setup.project, name, value, flags))
        }
        if not hints or self._declared is None:
            return
        from ...project.scripts import read_by_name

        files = [*variables.scripts_read(), *_own_modules(setups[0].project)]
        read = self._declared.names() | read_by_name(files, hints)
        for name in (name for name in hints if name not in read):
            message = f"{name}= has no effect: neither condbuild nor the script reads it"
            warnings.warn(Note("unread-variable", message, hints[name]))


def _own_modules(project: Project) -> list[str]:
    """The Python modules and tools that are the project's, or that use the command line from elsewhere."""
    found = []
    for name, module in list(sys.modules.items()):
        names = getattr(module, "__dict__", {})
        file = names.get("__file__")
        if not isinstance(file, str) or name.startswith("condbuild_plugin"):
            continue
        path = os.path.join(project.root, file)
        is_part_of_scons = path.startswith(os.path.join(os.path.dirname(SCons.__file__), ""))
        is_own = is_below(path, project.root) and "site-packages" not in path[len(project.root) :]
        if not is_part_of_scons and (is_own or "ARGUMENTS" in names or "SCons" in names):
            found.append(path)
    return found
