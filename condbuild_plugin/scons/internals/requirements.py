"""Checks, as the tool is loaded, that this SCons has what this package relies on."""

from __future__ import annotations

import functools
import importlib
from collections.abc import Iterator
from contextlib import suppress

import SCons

from ...core.errors import CondbuildError
from . import protocols
from .patches import Patch

#: Attributes by module and class, besides the patched functions and the methods of the protocols.
_USED = {
    ("SCons.Action", ""): "CommandAction FunctionAction LazyAction ListAction execute_actions print_actions",
    ("SCons.Builder", "BuilderBase"): "_adjustixes get_prefix get_src_suffix get_suffix splitext",
    (
        "SCons.Environment",
        "Base",
    ): "_changed_content _changed_timestamp_then_content arg2nodes get_factory lvars",
    ("SCons.Environment", ""): "CleanTargets default_decide_source default_decide_target",
    ("SCons.Defaults", ""): "_default_env",
    ("SCons.Scanner.Dir", ""): "skip_entry",
    ("SCons.Tool", "CScanner"): "cre find_include_names",
    ("SCons.Builder", ""): "CompositeBuilder DictCmdGenerator DictEmitter",
    ("SCons.Warnings", ""): "_warningOut",
    (
        "SCons.Executor",
        "Executor",
    ): "_memo batches builder_kw overridelist post_actions pre_actions cleanup scan"
    " scan_sources get_action_list get_all_targets get_build_env get_build_scanner_path get_contents"
    " get_implicit_deps get_action_side_effects",
    ("SCons.Node", ""): "SConscriptNodes executed executing failed no_state up_to_date",
    ("SCons.Node.Alias", ""): "default_ans",
    (
        "SCons.Node.FS",
        "Dir",
    ): "entries get_all_rdirs get_labspath link root srcdir srcdir_find_file srcdir_list up variant_dirs",
    (
        "SCons.Node.FS",
        "File",
    ): "_children_reset add_prerequisite add_to_implicit always_build builder cwd depends"
    " depends_set clear_memoized_values duplicate env get_build_env get_executor get_implicit_deps get_state"
    " has_explicit_builder ignore ignore_set includes nocache noclean precious prerequisites side_effect"
    " side_effects sources_set get_stored_info _get_scanner changed_since_last_build disambiguate get_ninfo"
    " implicit pseudo scanner_key set_state waiting_parents",
    ("SCons.Node.FS", ""): "_my_normcase node_bwcomp",
    ("SCons.Node.FS", "RootDir"): "_lookup_abs",
    ("SCons.SConf", ""): "_ac_build_counter _ac_config_hs sconf_global",
    ("SCons.SConsign", ""): "DB_Module DB_Name current_sconsign_filename",
    ("SCons.Script", ""): "_build_plus_default _SConscript.global_exports Main.this_build_status start_time",
    ("SCons.Tool.install", ""): "_INSTALLED_FILES _UNIQUE_INSTALLED_FILES",
    ("SCons.Util", ""): "get_hash_format hash_file_signature",
    ("SCons.Script.SConscript", ""): "launch_dir",
    ("SCons.Taskmaster", "Taskmaster"): "stop",
    ("SCons.Subst", ""): "CmdStringHolder escape_list quote_spaces",
}
_PROTOCOLS = {
    protocols.Node: ("SCons.Node.FS", "File"),
    protocols.FileSystem: ("SCons.Node.FS", "FS"),
    protocols.Env: ("SCons.Script.SConscript", "SConsEnvironment"),
    protocols.Builder: ("SCons.Builder", "BuilderBase"),
}


def check() -> None:
    missing = [f"{module}.{path}" for module, path in _needed() if not _exists(module, path)]
    if missing:
        raise CondbuildError(
            f"SCons {SCons.__version__} lacks {', '.join(missing[:3])}, which condbuild needs",
            hint="upgrade condbuild, or use an SCons from 4.4 to 4.11",
        )


def _needed() -> Iterator[tuple[str, str]]:
    yield from (patch.value for patch in Patch)
    for (module, owner), names in _USED.items():
        yield from ((module, f"{owner}.{name}".lstrip(".")) for name in names.split())
    for protocol, (module, owner) in _PROTOCOLS.items():
        yield from ((module, f"{owner}.{name}") for name in vars(protocol) if not name.startswith("_"))


def _exists(module: str, path: str) -> bool:
    with suppress(AttributeError, ImportError):
        functools.reduce(getattr, path.split("."), importlib.import_module(module))
        return True
    return False
