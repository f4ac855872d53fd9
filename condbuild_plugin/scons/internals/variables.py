"""Which scripts and `Variables` there are in a run. SCons has no documented way to ask."""

from __future__ import annotations

import gc
import re
from collections.abc import Callable

import SCons.Node
import SCons.Script.Main
import SCons.Variables

from ...project.host_questions import Switch
from .patches import Function, Patch

#: An `EnumVariable` keeps its values only at the end of its help.
_CHOICES = re.compile(r"\(([^()]*\|[^()]*)\)$")


def scripts_read() -> list[str]:
    """The files of the SConstruct and of every SConscript."""
    return [node.srcnode().rfile().abspath for node in SCons.Node.SConscriptNodes]


def keep_from_unknown(is_ours: Callable[[str], bool]) -> None:
    """A script's `UnknownVariables` does not list these names."""

    def unknown(original: Callable[[object], dict[str, str]], variables: object) -> dict[str, str]:
        return {name: value for name, value in original(variables).items() if not is_ours(name)}

    Patch.UNKNOWN_VARIABLES.wrap(unknown)


class Declared:
    """The script's `Variables`, which would be gone by the time that it has been read."""

    def __init__(self) -> None:
        # Most are made before the tool is loaded. `isinstance` would let a proxy answer with anything.
        self._all = [each for each in gc.get_objects() if issubclass(type(each), SCons.Variables.Variables)]
        Patch.VARIABLES.wrap(self._keep)

    def names(self) -> set[str]:
        options = (option for each in self._all for option in getattr(each, "options", ()))
        return {name for option in options for name in (option.key, *option.aliases)}

    def switches(self) -> list[Switch]:
        """Those of `Variables`, and those of `AddOption` that take a value."""
        found = []
        for option in (option for each in self._all for option in getattr(each, "options", ())):
            choices = _CHOICES.search(str(option.help))
            names = [option.key, *option.aliases]
            found.append(Switch(names, str(option.default), choices[1].split("|") if choices else ()))
        group = getattr(SCons.Script.Main.OptionsParser, "local_option_group", None)
        for option in group.option_list if group else ():
            if option.takes_value() and option._long_opts:
                found.append(Switch(option._long_opts, str(option.default), option.choices or ()))
        return found

    def _keep(self, original: Function, variables: object, *args: object, **keywords: object) -> None:
        original(variables, *args, **keywords)
        self._all.append(variables)
