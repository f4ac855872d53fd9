"""The state of the `scons` command that SCons does not document."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

import SCons.Environment
import SCons.Script
import SCons.Script.Main
import SCons.Tool.install
from SCons.Util import flatten

from .patches import Function, Patch
from .protocols import FileSystem, Node, Options
from .raw import Parser


def around_build(wrapper: Callable[[Callable[[list[str]], object], Options, list[str]], object]) -> None:
    """`wrapper(build, options, targets)` runs once the scripts are read, and calls `build(targets)`."""

    def build(
        original: Function, fs: FileSystem, options: Options, targets: list[str], top: object
    ) -> object:
        return wrapper(lambda targets: original(fs, options, targets, top), options, targets)

    Patch.BUILD.wrap(build)


def change_explanations(change: Callable[[str], str]) -> None:
    """`change(text)` gives what `--debug=explain` says of a rebuild."""

    def explain(original: Callable[[Node], str | None], node: Node) -> str | None:
        text = original(node)
        return text and change(text)

    Patch.EXPLAIN.wrap(explain)


def has_failed() -> bool:
    """Whether the build has met an error."""
    return bool(SCons.Script.Main.this_build_status)


def failed_targets() -> set[Node]:
    return {node for failure in SCons.Script.GetBuildFailures() for node in flatten([failure.node])}


def take_back_targets(names: Iterable[str]) -> None:
    """Undo SCons's reading of some words as targets, which also switched `Default()` off."""
    script = SCons.Script
    shadowed = (script.BUILD_TARGETS, script._build_plus_default)
    for name in names:
        for targets in (script.COMMAND_LINE_TARGETS, *shadowed):
            if name in targets:
                targets.remove(name)
    if not script.COMMAND_LINE_TARGETS:
        for targets in shadowed:
            if vars(targets).pop("_add_Default", None):
                del targets._clear
                targets.extend(script.DEFAULT_TARGETS)


def replace_default_targets(wanted: Sequence[Node]) -> None:
    """Build these, and what the command line names. If they are up to date, SCons says nothing."""
    env = SCons.Environment.Base(tools=[])
    # Of an alias with neither sources nor an action, SCons says that nothing is to be done.
    action = None if wanted else env.Action(lambda target, source, env: None, None)
    alias = env.AlwaysBuild(env.Alias("<condbuild>", list(wanted), action))
    named = list(SCons.Script.BUILD_TARGETS) if SCons.Script.COMMAND_LINE_TARGETS else []
    SCons.Script.BUILD_TARGETS[:] = [*named, *alias]


def exported_variables() -> dict[str, object]:
    """What scripts have passed to `Export`."""
    exports: dict[str, object] = SCons.Script._SConscript.global_exports
    return exports


def start_ns() -> int:
    """When SCons was started, by `time.time_ns`."""
    return int(SCons.Script.start_time * 10**9)


class Leavings:
    """Keeps what one variant's reading leaves in SCons from the next. The rest of the script gets it."""

    def __init__(self) -> None:
        self._exports: dict[str, object] = {}
        self._installed: list[Node] = []
        self._defaults: list[Node] = []

    @contextmanager
    def set_aside(self) -> Iterator[None]:
        """Around one variant's reading."""
        exports, installed = exported_variables(), list(SCons.Tool.install._INSTALLED_FILES)
        before, defaults = dict(exports), set(SCons.Script.DEFAULT_TARGETS)
        try:
            yield
        finally:
            self._exports |= {
                name: value
                for name, value in exports.items()
                if name not in before or before[name] is not value
            }
            self._installed += SCons.Tool.install._INSTALLED_FILES[len(installed) :]
            self._defaults += [node for node in SCons.Script.DEFAULT_TARGETS if node not in defaults]
            exports.clear()
            exports.update(before)
            _set_installed(installed)

    def bring_back(self) -> None:
        exported_variables().update(self._exports)
        _set_installed([*SCons.Tool.install._INSTALLED_FILES, *self._installed])
        # A variant's `Default(None)` has dropped those of the variants before it.
        kept = set(SCons.Script.DEFAULT_TARGETS)
        if dropped := [node for node in self._defaults if node not in kept]:
            SCons.Script.Default(dropped)


def _set_installed(files: list[Node]) -> None:
    """What `FindInstalledFiles` gives."""
    SCons.Tool.install._INSTALLED_FILES[:] = files
    SCons.Tool.install._UNIQUE_INSTALLED_FILES = None


def allow_repeated_options(asker: Callable[[], object]) -> None:
    """Let each variant of a matrix call `AddOption`. `asker` gives the one that is being read, or None."""
    askers: dict[str, set[object]] = {}

    def add(original: Function, parser: Parser, *names: object, **keywords: object) -> object:
        variant, name = asker(), str(names[0]).split("/")[0] if names else ""
        earlier = askers.setdefault(name, set())
        is_repeated = bool(variant and earlier and earlier.isdisjoint((variant, None)))
        earlier.add(variant)
        return parser.get_option(name) if is_repeated else original(parser, *names, **keywords)

    Patch.ADD_OPTION.wrap(add)
