"""Checks, as the tool is loaded, that this SCons has what condbuild relies on.

This runs also when the rest of the tool cannot be imported, so it reads nothing of SCons's on import.
"""

from __future__ import annotations

import functools
import importlib
import re
import sys
from collections.abc import Iterator, Sequence
from inspect import CO_VARARGS
from types import FunctionType, ModuleType

import SCons

from ...core.errors import CondbuildError
from ...core.trace import suppress
from . import protocols, raw
from .patches import Patch

#: Attributes by module and class, besides the patched functions and those of the protocols.
_USED = {
    ("SCons.Action", ""): "CommandAction FunctionAction LazyAction ListAction execute_actions print_actions",
    ("SCons.Environment", "Base"): "_changed_content _changed_timestamp_then_content lvars",
    ("SCons.Environment", ""): "CleanTargets default_decide_source default_decide_target",
    ("SCons.Defaults", ""): "_default_env",
    ("SCons.Scanner.Dir", ""): "skip_entry",
    ("SCons.Tool", "CScanner"): "cre find_include_names",
    ("SCons.Builder", ""): "CompositeBuilder DictCmdGenerator DictEmitter",
    ("SCons.Warnings", ""): "_warningOut",
    (
        "SCons.Executor",
        "Executor",
    ): "_memo scan scan_sources get_build_env get_build_scanner_path get_contents"
    " get_implicit_deps get_action_side_effects",
    ("SCons.Node", ""): "SConscriptNodes executed executing failed no_state up_to_date",
    ("SCons.Node.Alias", ""): "default_ans",
    ("SCons.Node.FS", ""): "_my_normcase node_bwcomp",
    ("SCons.SConf", ""): "_ac_build_counter _ac_config_hs sconf_global",
    ("SCons.SConsign", ""): "DB_Module DB_Name current_sconsign_filename",
    ("SCons.Script", ""): "_build_plus_default _SConscript.global_exports Main.this_build_status start_time"
    " Main.OptionsParser",
    ("SCons.Tool.install", ""): "_INSTALLED_FILES _UNIQUE_INSTALLED_FILES",
    ("SCons.Util", ""): "get_hash_format hash_file_signature",
    ("SCons.Script.SConscript", ""): "launch_dir",
    ("SCons.Subst", ""): "CmdStringHolder escape_list quote_spaces",
}
#: The classes that must have the methods of some protocols.
_PROTOCOLS = {
    ("SCons.Node.FS", "File"): (protocols.Node, raw.RawNode),
    ("SCons.Node.FS", "Dir"): (raw.RawFolder,),
    ("SCons.Node.FS", "RootDir"): (raw.RawRoot,),
    ("SCons.Node.FS", "FS"): (protocols.FileSystem, raw.RawFileSystem),
    ("SCons.Script.SConscript", "SConsEnvironment"): (protocols.Env, raw.RawEnv),
    ("SCons.Builder", "BuilderBase"): (protocols.Builder, raw.RawBuilder),
    ("SCons.Executor", "Executor"): (raw.RawExecutor,),
    ("SCons.Taskmaster", "Taskmaster"): (raw.Taskmaster,),
}
#: Their classes have `__slots__`, and so show their attributes too.
_WITH_SLOTS = (raw.RawNode, raw.RawFolder, raw.RawExecutor)


def check() -> None:
    if missing := _missing():
        raise _lacks(missing)


def cause_of(error: Exception) -> CondbuildError | None:
    """For an error from importing the tool. None if SCons is not to blame."""
    missing = _missing() or _missed_by(error)
    return _lacks(missing) if missing else None


def _lacks(missing: Sequence[str]) -> CondbuildError:
    return CondbuildError(
        f"SCons {SCons.__version__} lacks {', '.join(missing[:3])}, which condbuild needs",
        hint="upgrade condbuild, or use an SCons from 4.4 to 4.11",
    )


def _missing() -> list[str]:
    if absent := [f"{module}.{path}" for module, path in _needed() if not _exists(module, path)]:
        return absent
    return [
        f"{module}.{path}({', '.join(parameters.split())})"
        for module, path, parameters in (patch.value for patch in Patch)
        if not _takes(_find(module, path), parameters.split())
    ]


def _missed_by(error: Exception) -> list[str]:
    """A name that is read on import needs no table: Python's error has it. Nothing if it is not SCons's."""
    name = ""
    if isinstance(error, ImportError):
        imported = re.match(r"cannot import name '(\w+)'", str(error))
        name = f"{error.name}.{imported[1]}" if imported else str(error.name)
    elif isinstance(error, AttributeError) and isinstance(error.obj, ModuleType):
        name = f"{error.obj.__name__}.{error.name}"
    elif isinstance(error, AttributeError) and isinstance(error.obj, type):
        name = f"{error.obj.__module__}.{error.obj.__name__}.{error.name}"
    return [name] if name.startswith("SCons.") else []


def _needed() -> Iterator[tuple[str, str]]:
    yield from (patch.value[:2] for patch in Patch)
    for (module, owner), names in _USED.items():
        yield from ((module, f"{owner}.{name}".lstrip(".")) for name in names.split())
    for (module, owner), its in _PROTOCOLS.items():
        yield from ((module, f"{owner}.{name}") for protocol in its for name in _members(protocol))


def _members(protocol: type) -> list[str]:
    methods = [n for n, value in vars(protocol).items() if isinstance(value, FunctionType) and n[:2] != "__"]
    return [*methods, *protocol.__annotations__] if protocol in _WITH_SLOTS else methods


def _find(module: str, path: str) -> object:
    return functools.reduce(
        getattr, path.split("."), sys.modules.get(module) or importlib.import_module(module)
    )


def _exists(module: str, path: str) -> bool:
    with suppress(AttributeError, ImportError):
        _find(module, path)
        return True
    return False


def _takes(function: object, parameters: list[str]) -> bool:
    """Whether a function starts with these parameters, after `self`. `inspect.signature` would be slow."""
    if not hasattr(function, "__code__"):
        function = type(function).__call__
    # What a script or a decorator has put in SCons's place may name them as it likes.
    if not getattr(function, "__globals__", {}).get("__name__", "").startswith("SCons."):
        return True
    code = function.__code__
    names = [name for name in code.co_varnames[: code.co_argcount] if name != "self"]
    count = min(len(names), len(parameters)) if code.co_flags & CO_VARARGS else len(parameters)
    return names[:count] == parameters[:count]
