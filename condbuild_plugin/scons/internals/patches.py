"""Every function of SCons that the tool wraps.

SCons has no hook for the end of reading, for all builder calls or for path look-ups. Only this package
patches it. The rest of the tool calls a typed function, such as `lookups.around_lookup`, that mypy checks.
"""

from __future__ import annotations

import functools
import importlib
import os
from collections.abc import Callable, Sequence
from enum import Enum, IntEnum, auto
from traceback import FrameSummary
from typing import Any, NamedTuple

#: One of SCons's, which are not annotated, or what stands in for it.
Function = Callable[..., Any]


class Layer(IntEnum):
    """Whose wrapper it is, where one function has several. The first here is the outermost.

    It sees a call first, and the result last. When each was installed does not matter.
    """

    #: The only wrapper of its function.
    ONLY = auto()

    # Around LOOKUP, FIND_FILE, SEARCH_PATH, COMMAND_LINES and SIDE_EFFECT:

    #: Decides which file a name means to a variant. A copy has overlays too, for `env.ForHost`.
    OVERLAY = auto()
    #: Leads a path of the project back into the copy.
    PROJECT_PATHS = auto()
    #: Adds the options by which debug information names the project, and not the copy.
    DEBUG_PATHS = auto()
    #: Notices what leaves the copy, and so must see a name as SCons gets it.
    OUTSIDE = auto()
    #: Knows the files that a link writes besides its target.
    LINKED_FILES = auto()

    # Around BUILDER_CALL:

    #: Decides whether the variant applies to the call's environment.
    ENVIRONMENTS = auto()
    BUILDERS = auto()

    # Around SET_VARIABLE and REPLACE, ENVIRONMENTS and then:

    COMPILER_FACTS = auto()

    # Around KNOWN_DIGEST:

    CHECKS = auto()
    RECORD = auto()

    # Around TASK:

    SHARED_FILES = auto()
    UNFINISHED = auto()
    LAST_BUILD = auto()
    SIDE_FILES = auto()
    #: Lists the targets for `--watch`.
    OWN_WRITES = auto()
    #: Waits for one of the jobs that all copies share, and holds it for the command alone.
    COPY = auto()
    #: Shows the step on a terminal, while it really runs.
    BRIEF = auto()


class Patch(Enum):
    """A function of SCons: its module, its name there, and the first parameters that we take it to have."""

    # In every run:

    #: Runs once the scripts are read, and does the build.
    BUILD = "SCons.Script.Main", "_build_targets", "fs options targets target_top"
    #: Picks the line that an error or a warning is blamed on.
    BLAME = "SCons.Script.Main", "find_deepest_user_frame", "tb"
    #: Every builder call, those for a program's objects too.
    BUILDER_CALL = "SCons.Builder", "BuilderBase._execute", "env target source"
    #: Turns a call's names into nodes, and runs the emitters.
    BUILDER_NODES = "SCons.Builder", "BuilderBase._create_nodes", "env target source"
    #: A script's `Glob`.
    GLOB = "SCons.Node.FS", "FS.Glob", "pathname"
    #: A script's `File`.
    FILE = "SCons.Environment", "Base.File", "name"
    #: `env[NAME] = value`, and `Replace`, which `Clone` calls too.
    SET_VARIABLE = "SCons.Environment", "SubstitutionEnvironment.__setitem__", "key value"
    REPLACE = "SCons.Environment", "Base.Replace", ""
    #: Runs a shell command.
    RUN_COMMAND = "SCons.Action", "CommandAction.execute", "target source env executor"
    #: Joins a command's words, to print them.
    COMMAND_TEXT = "SCons.Action", "_string_from_cmd_list", "cmd_list"
    #: A script's `Configure`.
    CONFIGURE = "SCons.SConf", "SConfBase.__init__", "env custom_tests conf_dir log_file config_h _depth"
    #: One check of a `Configure` context, a script's own too.
    CHECK = "SCons.SConf", "SConfBase.TestWrapper.__call__", ""
    TRY_RUN = "SCons.SConf", "SConfBase.TryRun", "text extension"
    CHECK_TYPE_SIZE = "SCons.SConf", "CheckTypeSize", "context type_name includes language expect"
    #: A script's `AddOption`.
    ADD_OPTION = "SCons.Script.SConsOptions", "SConsOptionParser.add_local_option", ""
    #: Notes in `.sconsign` a file that the build has used or made.
    RECORD = "SCons.SConsign", "Base.store_info", "filename node"
    #: Gives the folders that the C scanner searches.
    INCLUDE_PATH = "SCons.Tool", "CScanner.path_function", "env dir target source"
    #: Gives the name under which a `CacheDir` keeps a target.
    CACHE_KEY = "SCons.Node.FS", "File.get_cachedir_bsig", ""
    #: Goes through `$SOURCES` or `$TARGETS`.
    FILE_LIST = "SCons.Executor", "TSList.__iter__", ""

    # Only in the process of a variant that is built in a copy:

    #: Runs once the command line is parsed, and before any script is looked for.
    MAIN = "SCons.Script.Main", "_main", "parser"
    #: Makes an environment. Clones are made otherwise.
    ENVIRONMENT = "SCons.Environment", "Base.__init__", ""
    #: Applies a tool.
    TOOL = "SCons.Tool", "Tool.__call__", "env"

    # Only in a copy, or where the command line has variables:

    #: A script's `Variables`.
    VARIABLES = "SCons.Variables", "Variables.__init__", ""
    #: Gives the variables that a script's `Variables` does not know.
    UNKNOWN_VARIABLES = "SCons.Variables", "Variables.UnknownVariables", ""

    # Only under --debug=explain:

    #: Gives the reason for a rebuild.
    EXPLAIN = "SCons.Node", "Node.explain", ""

    # Only for `condbuild` on a terminal:

    #: Prints a command, or an action's description.
    PRINT_COMMAND = "SCons.Action", "_ActionAction.print_cmd_line", "s target source env"
    #: Starts the shell for a command, and waits for it.
    SHELL = (
        ("SCons.Platform.win32", "exec_spawn", "l env")
        if os.name == "nt"
        else ("SCons.Platform.posix", "exec_subprocess", "l env")
    )

    # Only on Windows:

    #: Makes the links to a library with a version.
    LIBRARY_LINKS = "SCons.Tool.linkCommon", "CreateLibSymlinks", "env symlinks"

    # Only once a variant has a folder of its own:

    #: Turns a name into a node.
    LOOKUP = "SCons.Node.FS", "FS._lookup", "p directory fsclass create"
    #: Matches a glob's last part in one folder.
    GLOB_FOLDER = "SCons.Node.FS", "Dir._glob1", "pattern ondisk source strings"
    #: How scanners search.
    FIND_FILE = "SCons.Node.FS", "find_file", "filename paths"
    #: Scans one file, and remembers the result.
    SCAN_FILE = "SCons.Node.FS", "File.get_found_includes", "env scanner path"
    #: Turns CPPPATH or LIBPATH into folders, for commands and scanners.
    SEARCH_PATH = "SCons.Node.FS", "Base.Rfindalldirs", "pathlist"
    #: Gives the copy in a repository that stands for a file which is not there.
    REPOSITORY_FILE = "SCons.Node.FS", "File.rfile", ""
    #: Gives a node's path from a folder, by default the script's. `str` uses it.
    RELATIVE_PATH = "SCons.Node.FS", "Base.get_path", "dir"
    #: Enters a script's folder.
    CHDIR = "SCons.Node.FS", "FS.chdir", "dir change_os_dir"
    VARIANT_DIR = "SCons.Node.FS", "FS.VariantDir", "variant_dir src_dir"
    #: Gives what `VariantDir`s build along with a target, and a message about it.
    VARIANT_TARGETS = "SCons.Node.FS", "FS.variant_dir_target_climb", ""
    #: Gives the lines that are printed and run, and two flags.
    COMMAND_LINES = "SCons.Action", "CommandAction.process", "target source env executor"
    #: A script's `SideEffect`. Also wherever a web program is linked.
    SIDE_EFFECT = "SCons.Environment", "Base.SideEffect", "side_effect target"
    #: A script's `ParseDepends`.
    PARSE_DEPENDS = "SCons.Environment", "Base.ParseDepends", "filename"
    #: Declares a versioned library's links, as it is built or installed.
    DECLARE_LINKS = "SCons.Tool.linkCommon.SharedLibrary", "EmitLibSymlinks", "env symlinks"
    DECLARE_INSTALLED_LINKS = "SCons.Tool.install", "EmitLibSymlinks", "env symlinks"

    # Only where a variant keeps a record of its last build:

    #: Gives the inputs that must be up to date before an action's targets are checked.
    CHILDREN = "SCons.Executor", "Executor.get_all_children", ""
    #: Runs the actions of one target, or takes it from the cache. Also in a copy.
    TASK = "SCons.Script.Main", "BuildTask.execute", ""
    #: Gives a file's digest, if that is known without reading the file.
    KNOWN_DIGEST = "SCons.Node.FS", "File.get_max_drift_csig", ""

    def locate(self) -> tuple[object, str]:
        """The module or class that holds the function, and its name there."""
        module, path, _ = self.value
        *classes, name = path.split(".")
        return functools.reduce(getattr, classes, importlib.import_module(module)), name

    def wrap(self, wrapper: Function, layer: Layer = Layer.ONLY) -> None:
        """`wrapper` is given the original, and then the arguments."""

        def around(original: Function) -> Function:
            return lambda *arguments, **named: wrapper(original, *arguments, **named)

        self.replace(around, layer)

    def replace(self, around: Callable[[Function], Function], layer: Layer = Layer.ONLY) -> None:
        """`around(original)` gives what stands in. For a hot path, this costs one call less than `wrap`."""
        owner, name = self.locate()
        function = getattr(owner, name)
        wanted = [(around, layer)]
        # Take off the wrappers that belong outside the new one. A script's own patch ends the search.
        while (
            (ours := getattr(function, "condbuild", None))
            and ours.function is function
            and ours.layer < layer
        ):
            wanted.insert(1, (ours.around, ours.layer))
            function = function.__wrapped__
        for each, its_layer in wanted:
            function = functools.wraps(function)(each(function))
            vars(function)["condbuild"] = _Installed(function, each, its_layer)
        setattr(owner, name, function)


class _Installed(NamedTuple):
    function: Function
    around: Callable[[Function], Function]
    layer: Layer


def list_sources_once() -> None:
    """SCons makes the whole list of `$SOURCES` again for each item, which is quadratic for a link."""
    Patch.FILE_LIST.wrap(lambda original, files: iter(files.func()))


def read_paths_directly() -> None:
    """SCons answers `node.abspath` only after Python has failed to find it, which is slow.

    With 500 files in 4 variants, a run takes 3.9% more instructions without this if there is nothing to do,
    and 2.2% more if SCons has to check each object.
    """
    files = importlib.import_module("SCons.Node.FS")
    for name, getter in files.node_bwcomp.items():
        if not hasattr(files.Base, name):
            setattr(files.Base, name, _Attribute(getter))


class _Attribute:
    """Unlike a `property`, it lets a script's own kind of node set an attribute of its name."""

    def __init__(self, getter: Function) -> None:
        self._getter = getter

    def __get__(self, node: object, owner: type | None = None) -> object:
        return self if node is None else self._getter(node)


def blame_scripts() -> None:
    """SCons places its errors and warnings at the deepest frame that is not its own, which would be ours."""
    ours = os.path.join(os.path.dirname(os.path.dirname(os.path.dirname(__file__))), "")

    def deepest(original: Function, frames: Sequence[FrameSummary]) -> object:
        return original([frame for frame in frames if not frame[0].startswith(ours)])

    Patch.BLAME.wrap(deepest)
