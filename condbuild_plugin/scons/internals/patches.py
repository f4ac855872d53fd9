"""The wrappers around SCons's functions, and the uses of its names that start with an underscore.

SCons has no hook for the end of reading, for all builder calls or for path look-ups, so these functions
wrap its own. Each wrapper is given the original, and hands over to it for whatever is not condbuild's.
"""

from __future__ import annotations

import functools
import os
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import chdir
from typing import Any

import SCons.Builder
import SCons.Environment
import SCons.Executor
import SCons.Node.FS
import SCons.SConf
import SCons.Script
import SCons.Script.Main

Env = Any
Node = Any
Builder = Any
Wrapper = Callable[..., Any]


def _wrap(owner: Any, name: str, wrapper: Wrapper) -> None:
    original = getattr(owner, name)

    @functools.wraps(original)
    def wrapped(*args: Any, **keywords: Any) -> Any:
        return wrapper(original, *args, **keywords)

    setattr(owner, name, wrapped)


def around_build(wrapper: Wrapper) -> None:
    """`wrapper(original, fs, options, targets, top)` runs once the scripts are read, and does the build."""
    _wrap(SCons.Script.Main, "_build_targets", wrapper)


def blame_scripts() -> None:
    """SCons places its errors and warnings at the deepest frame that is not its own, which would be ours."""
    ours = os.path.join(os.path.dirname(__file__), "")

    def deepest(original: Wrapper, frames: Sequence[Any]) -> Any:
        return original([frame for frame in frames if not frame[0].startswith(ours)])

    _wrap(SCons.Script.Main, "find_deepest_user_frame", deepest)


def around_builder_calls(wrapper: Wrapper) -> None:
    """`wrapper(original, builder, env, target, source, ...)` sees every call, implied objects too."""
    _wrap(SCons.Builder.BuilderBase, "_execute", wrapper)


def around_node_creation(wrapper: Wrapper) -> None:
    """`wrapper(original, builder, env, target, source)` turns names into nodes and runs the emitters."""
    _wrap(SCons.Builder.BuilderBase, "_create_nodes", wrapper)


def around_globs(fs: Any, wrapper: Wrapper) -> None:
    _wrap(fs, "Glob", wrapper)


def around_file_calls(wrapper: Wrapper) -> None:
    _wrap(SCons.Environment.Base, "File", wrapper)


def around_lookups(fs: Any, wrapper: Wrapper) -> None:
    """`wrapper(original, name, directory, ...)` turns a name into a node."""
    _wrap(fs, "_lookup", wrapper)


def around_chdir(fs: Any, wrapper: Wrapper) -> None:
    _wrap(fs, "chdir", wrapper)


def around_variant_dirs(fs: Any, wrapper: Wrapper) -> None:
    _wrap(fs, "VariantDir", wrapper)


def around_variant_targets(fs: Any, wrapper: Wrapper) -> None:
    """`wrapper(original, ...)` gives the twins to build along with a target, and a message about them."""
    _wrap(fs, "variant_dir_target_climb", wrapper)


def around_search_paths(wrapper: Wrapper) -> None:
    """`wrapper(original, folder, paths)` turns CPPPATH or LIBPATH into folders, for commands and scanners."""
    _wrap(SCons.Node.FS.Base, "Rfindalldirs", wrapper)


def around_configure(start: Wrapper, try_run: Wrapper, type_size: Wrapper) -> None:
    _wrap(SCons.SConf.SConfBase, "__init__", start)
    _wrap(SCons.SConf.SConfBase, "TryRun", try_run)
    _wrap(SCons.SConf, "CheckTypeSize", type_size)


def open_configure_context() -> Any:
    return SCons.SConf.sconf_global


_check_counts: dict[object, defaultdict[str, int]] = {None: SCons.SConf._ac_build_counter}


def deepen_configure(keywords: dict[str, Any], frames: int) -> None:
    """Let a configure context's log name the script's line, past the frames of a wrapper."""
    keywords["_depth"] = keywords.get("_depth", 0) + frames


def count_checks_for(owner: object) -> None:
    """SCons numbers equal checks across the run, which would tie one variant's cache to the others."""
    SCons.SConf._ac_build_counter = _check_counts.setdefault(owner, defaultdict(int))


def source_nodes(builder: Builder, env: Env, source: Any) -> list[Node]:
    """The nodes that a builder makes of its `source` argument."""
    names = builder._adjustixes(source, None, builder.get_src_suffix(env))
    return list(env.arg2nodes(names, env.get_factory(builder.source_factory)))


def target_nodes(
    builder: Builder, env: Env, target: Any, sources: list[Node], *, force_suffix: bool
) -> list[Node]:
    """The nodes that a builder makes of its `target` argument."""
    prefix, suffix = builder.get_prefix(env, sources), builder.get_suffix(env, sources)
    names = builder._adjustixes(target, prefix, suffix, force_suffix or builder.ensure_suffix)
    return list(env.arg2nodes(names, env.get_factory(builder.target_factory), target=names, source=sources))


def was_built_earlier(folder: Node, name: str) -> bool:
    """Whether a command of an earlier run made a file of this name, as far as SCons remembers."""
    return _record_of_building(folder, name) is not None


def is_as_built(folder: Node, name: str) -> bool:
    """Whether a command of an earlier run made a file, and nothing has written to it since."""
    try:
        built, now = _record_of_building(folder, name).ninfo, os.stat(os.path.join(folder.abspath, name))
        return (int(built.timestamp), built.size) == (int(now.st_mtime), now.st_size)
    except (OSError, AttributeError):
        return False


def _record_of_building(folder: Node, name: str) -> Any:
    try:
        # SCons opens its database on first use, by a path from the top; scripts run in their own folders.
        with chdir(folder.fs.Top.abspath):
            entry = folder.sconsign().get_entry(name)
        return entry if entry.binfo.bactsig else None
    except (KeyError, OSError, AttributeError):
        return None


class Executor(SCons.Executor.Executor):  # type: ignore[misc]
    """A base for executors that take the place of SCons's own."""

    __slots__ = ()

    @classmethod
    def take_over(cls, target: Node) -> None:
        target.get_executor().__class__ = cls

    def remembered_contents(self, compute: Callable[[], bytes]) -> bytes:
        """Keep the signature where SCons does, so that SCons forgets it when it would forget its own."""
        if "get_contents" not in self._memo:
            self._memo["get_contents"] = compute()
        contents: bytes = self._memo["get_contents"]
        return contents


def replace_source(target: Node, source: Node) -> None:
    """Give a target that has one source another one."""
    target.sources, target.sources_set = [source], {source}
    target.get_executor().batches[0].sources = [source]
    target._children_reset()
