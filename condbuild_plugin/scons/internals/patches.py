"""Every function of SCons that the tool wraps.

SCons has no hook for the end of reading, for all builder calls or for path look-ups. Each wrapper is given
the original first, and hands over to it for whatever is not condbuild's.
"""

from __future__ import annotations

import functools
import importlib
import os
from collections.abc import Callable, Sequence
from enum import Enum
from typing import Any

Wrapper = Callable[..., Any]


class Patch(Enum):
    """A function of SCons, as its module and its name there. Each comment gives its arguments."""

    # In every run:

    #: `(fs, options, targets, top)` runs once the scripts are read, and does the build.
    BUILD = "SCons.Script.Main", "_build_targets"
    #: `(frames)` picks the line that an error or a warning is blamed on.
    BLAME = "SCons.Script.Main", "find_deepest_user_frame"
    #: `(builder, env, target, source, ...)` is every builder call, those for a program's objects too.
    BUILDER_CALL = "SCons.Builder", "BuilderBase._execute"
    #: `(builder, env, target, source)` turns a call's names into nodes, and runs the emitters.
    BUILDER_NODES = "SCons.Builder", "BuilderBase._create_nodes"
    #: `(fs, pattern, ...)` is a script's `Glob`.
    GLOB = "SCons.Node.FS", "FS.Glob"
    #: `(env, name, ...)` is a script's `File`.
    FILE = "SCons.Environment", "Base.File"
    #: `(action, target, source, env, executor)` runs a shell command.
    RUN_COMMAND = "SCons.Action", "CommandAction.execute"
    #: `(context, env, ...)` is a script's `Configure`.
    CONFIGURE = "SCons.SConf", "SConfBase.__init__"
    #: `(context, text, extension)`
    TRY_RUN = "SCons.SConf", "SConfBase.TryRun"
    #: `(context, type, includes, language, expect)`
    CHECK_TYPE_SIZE = "SCons.SConf", "CheckTypeSize"
    #: `(parser, *names, ...)` is a script's `AddOption`.
    ADD_OPTION = "SCons.Script.SConsOptions", "SConsOptionParser.add_local_option"
    #: `(records, name, node)` notes in `.sconsign` a file that the build has used or made.
    RECORD = "SCons.SConsign", "Base.store_info"
    #: `(env, folder, targets, sources)` gives the folders that the C scanner searches.
    INCLUDE_PATH = "SCons.Tool", "CScanner.path_function"
    #: `(file)` gives the name under which a `CacheDir` keeps a target.
    CACHE_KEY = "SCons.Node.FS", "File.get_cachedir_bsig"
    #: `(files)` goes through `$SOURCES` or `$TARGETS`.
    FILE_LIST = "SCons.Executor", "TSList.__iter__"

    # Only in the process of a variant that is built in a copy:

    #: `(parser)` runs once the command line is parsed, and before any script is looked for.
    MAIN = "SCons.Script.Main", "_main"
    #: `(env, ...)` makes an environment. Clones are made otherwise.
    ENVIRONMENT = "SCons.Environment", "Base.__init__"
    #: `(tool, env, ...)` applies a tool.
    TOOL = "SCons.Tool", "Tool.__call__"

    # Only where the command line has variables:

    #: `(variables, ...)` is a script's `Variables`.
    VARIABLES = "SCons.Variables", "Variables.__init__"
    #: `(variables)` gives the variables that a script's `Variables` does not know.
    UNKNOWN_VARIABLES = "SCons.Variables", "Variables.UnknownVariables"

    # Only under --debug=explain:

    #: `(node)` gives the reason for a rebuild.
    EXPLAIN = "SCons.Node", "Node.explain"

    # Only on Windows:

    #: `(env, links)` makes the links to a library with a version.
    LIBRARY_LINKS = "SCons.Tool.linkCommon", "CreateLibSymlinks"

    # Only once a variant has a folder of its own:

    #: `(fs, name, folder, class, create)` turns a name into a node.
    LOOKUP = "SCons.Node.FS", "FS._lookup"
    #: `(folder, pattern, ondisk, source, strings)` matches a glob's last part in one folder.
    GLOB_FOLDER = "SCons.Node.FS", "Dir._glob1"
    #: `(name, folders)` is how scanners search.
    FIND_FILE = "SCons.Node.FS", "find_file"
    #: `(file, env, scanner, path)` scans one file, and remembers the result.
    SCAN_FILE = "SCons.Node.FS", "File.get_found_includes"
    #: `(folder, paths)` turns CPPPATH or LIBPATH into folders, for commands and scanners.
    SEARCH_PATH = "SCons.Node.FS", "Base.Rfindalldirs"
    #: `(file)` gives the copy in a repository that stands for a file which is not there.
    REPOSITORY_FILE = "SCons.Node.FS", "File.rfile"
    #: `(node, folder)` gives a node's path from a folder, by default the script's. `str` uses it.
    RELATIVE_PATH = "SCons.Node.FS", "Base.get_path"
    #: `(fs, folder, change_os_dir)` enters a script's folder.
    CHDIR = "SCons.Node.FS", "FS.chdir"
    #: `(fs, folder, source, duplicate)`
    VARIANT_DIR = "SCons.Node.FS", "FS.VariantDir"
    #: `(fs, node, folder, names)` gives what `VariantDir`s build along with a target, and a message about it.
    VARIANT_TARGETS = "SCons.Node.FS", "FS.variant_dir_target_climb"
    #: `(action, target, source, env, executor, ...)` gives the lines that are printed and run, and two flags.
    COMMAND_LINES = "SCons.Action", "CommandAction.process"
    #: `(env, side_effect, target)` is a script's `SideEffect`.
    SIDE_EFFECT = "SCons.Environment", "Base.SideEffect"
    #: `(env, filename, ...)` is a script's `ParseDepends`.
    PARSE_DEPENDS = "SCons.Environment", "Base.ParseDepends"
    #: `(env, links, library, ...)` declares a versioned library's links, as it is built or installed.
    DECLARE_LINKS = "SCons.Tool.linkCommon.SharedLibrary", "EmitLibSymlinks"
    DECLARE_INSTALLED_LINKS = "SCons.Tool.install", "EmitLibSymlinks"

    # Only where a variant keeps a record of its last build:

    #: `(executor)` gives the inputs that must be up to date before an action's targets are checked.
    CHILDREN = "SCons.Executor", "Executor.get_all_children"
    #: `(task)` runs the actions of one target, or takes it from the cache. Also in a copy.
    TASK = "SCons.Script.Main", "BuildTask.execute"
    #: `(file)` gives a file's digest, if that is known without reading the file.
    KNOWN_DIGEST = "SCons.Node.FS", "File.get_max_drift_csig"

    def locate(self) -> tuple[object, str]:
        """The module or class that holds the function, and its name there."""
        module, path = self.value
        *classes, name = path.split(".")
        return functools.reduce(getattr, classes, importlib.import_module(module)), name

    def wrap(self, wrapper: Wrapper) -> None:
        owner, name = self.locate()
        original = getattr(owner, name)

        @functools.wraps(original)
        def wrapped(*args: Any, **keywords: Any) -> Any:
            return wrapper(original, *args, **keywords)

        setattr(owner, name, wrapped)


def list_sources_once() -> None:
    """SCons makes the whole list of `$SOURCES` again for each item, which is quadratic for a link."""
    Patch.FILE_LIST.wrap(lambda original, files: iter(files.func()))


def read_paths_directly() -> None:
    """SCons answers `node.abspath` only after Python has failed to find it, which is slow."""
    files = importlib.import_module("SCons.Node.FS")
    for name, getter in files.node_bwcomp.items():
        if not hasattr(files.Base, name):
            setattr(files.Base, name, _Attribute(getter))


class _Attribute:
    """Unlike a `property`, it lets a script's own kind of node set an attribute of its name."""

    def __init__(self, getter: Wrapper) -> None:
        self._getter = getter

    def __get__(self, node: object, owner: type | None = None) -> Any:
        return self if node is None else self._getter(node)


def blame_scripts() -> None:
    """SCons places its errors and warnings at the deepest frame that is not its own, which would be ours."""
    ours = os.path.join(os.path.dirname(os.path.dirname(__file__)), "")

    def deepest(original: Wrapper, frames: Sequence[Any]) -> Any:
        return original([frame for frame in frames if not frame[0].startswith(ours)])

    Patch.BLAME.wrap(deepest)
