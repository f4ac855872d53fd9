"""How SCons checks that a target is up to date, and where that check can be entered."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import cast

import SCons
import SCons.Defaults
import SCons.Environment
import SCons.Node
import SCons.Node.Python
import SCons.Scanner.Dir
import SCons.Script
import SCons.Tool
import SCons.Util
from SCons.Node.FS import Entry, File

from .nodes import child, variant_dir_sources
from .patches import Function, Layer, Patch
from .protocols import Env, Node
from .raw import (
    RawFolder,
    RawNode,
)

#: The ways in which a file asks its target's environment whether it has changed: as a source, or as a target.
_ASKS_ENVIRONMENT = (4, 5)
_BY_CONTENTS = (
    SCons.Environment.Base._changed_content,
    SCons.Environment.Base._changed_timestamp_then_content,
)


def method() -> tuple[object, ...]:
    """What digests and scanned includes depend on."""
    return SCons.__version__, SCons.Util.get_hash_format(), SCons.Tool.CScanner.cre.pattern


def must_see_all(top: Node) -> bool:
    """Whether this run needs SCons to visit each target itself."""
    return bool(cast(RawFolder, top).repositories or SCons.Script.GetOption("cache_force"))


def leave_out_of_folders(*names: str) -> None:
    """A target that depends on a whole folder does not depend on these files in it."""
    SCons.Scanner.Dir.skip_entry.update(dict.fromkeys(names, 1))


def before_children(choose: Callable[[Sequence[Node], list[Node]], list[Node]]) -> None:
    """`choose` gets the targets of one action and their inputs, and returns what to build first.

    SCons asks again once those are done, and only then checks the targets.
    """
    Patch.CHILDREN.wrap(lambda original, executor: choose(executor.get_all_targets(), original(executor)))


def take_digests_from(digest_of: Callable[[Node], str | None]) -> None:
    """Where `digest_of` gives None, SCons reads the file."""
    Patch.KNOWN_DIGEST.wrap(lambda original, node: digest_of(node), Layer.RECORD)


def add_to_cache_keys(text: str) -> None:
    """A `CacheDir` then shares files only with the runs that add the same text."""
    Patch.CACHE_KEY.wrap(lambda original, node: SCons.Util.hash_signature(f"{original(node)} {text}"))


def add_to_include_path(folders: Callable[[Env, Sequence[Node]], list[Node]]) -> None:
    """After CPPPATH, the C scanner searches `folders(env, sources)`."""

    def path(
        original: Function,
        env: Env,
        folder: object = None,
        made: object = None,
        sources: Sequence[Node] | None = None,
    ) -> tuple[Node, ...]:
        return (*original(env, folder, made, sources), *folders(env, sources or ()))

    Patch.INCLUDE_PATH.wrap(path)


def is_dry_run() -> bool:
    return bool(SCons.Script.GetOption("no_exec") or SCons.Script.GetOption("question"))


def digest(path: str) -> str:
    return str(SCons.Util.hash_file_signature(path))


def includes(node: Node) -> list[str]:
    """The names in a file's #include lines, each after its opening bracket or quote."""
    return [bracket + name for bracket, name, *_ in SCons.Tool.CScanner.find_include_names(node)]


def is_scanned_as_c(node: Node, env: Env, *, is_source: bool) -> bool:
    """A header with an unknown suffix is scanned as the source that includes it."""
    c = SCons.Tool.CScanner
    return (
        cast(RawNode, node)._get_scanner(env, SCons.Tool.SourceFileScanner, None if is_source else c, {}) is c
    )


def decides_by_contents(env: Env) -> bool:
    """Whether an environment takes a file with the same contents for unchanged, as it does by default."""
    default = SCons.Defaults._default_env
    for name, asks_default in (
        ("decide_source", SCons.Environment.default_decide_source),
        ("decide_target", SCons.Environment.default_decide_target),
    ):
        decider = getattr(env, name)
        if decider is asks_default and default is None:
            continue
        decider = getattr(default, name) if decider is asks_default else decider
        if getattr(decider, "__func__", decider) not in _BY_CONTENTS:
            return False
    return True


def is_checked_plainly(target: Node) -> bool:
    """Whether an object depends on its command, its scanned source and what `Depends` said, and no more."""
    raw = cast(RawNode, target)
    builder = raw.builder
    return (
        type(raw.disambiguate()) is File
        and len(raw.sources) == 1
        and not (raw.always_build or raw.ignore or raw.prerequisites or raw.side_effects or raw.pseudo)
        and builder.source_scanner is SCons.Tool.SourceFileScanner
        and not builder.target_scanner
    )


def is_plain_input(node: Node) -> bool:
    """Whether a node is a file that counts by what is on disk once its builder, if it has one, has run."""
    raw = cast(RawNode, node)
    if type(node) is Entry and (not node.is_derived() or raw.get_state() > SCons.Node.executing):
        raw.disambiguate()
    if type(node) not in (File, Entry) or raw.side_effect:
        return False
    if type(node) is File and raw.changed_since_last_build not in _ASKS_ENVIRONMENT:
        return False
    if node.is_derived():
        return True
    return not (raw.depends or raw.prerequisites) and _stands_only_for_sources(node.dir, node.name)


def _stands_only_for_sources(folder: Node, name: str) -> bool:
    """For a file of a `VariantDir`. This makes no node, which a target that packs the folder would want."""
    sources = list(variant_dir_sources(folder))
    for source in sources:
        known = cast("RawNode | None", child(source, name))
        if known and (known.is_derived() or known.depends or known.prerequisites):
            return False
        # In a matrix, these may lead in a circle.
        sources += [each for each in variant_dir_sources(source) if each not in sources]
    return True


def on_disk(node: Node) -> Node:
    """The file that SCons reads for an input. In a `VariantDir`, that is its source or a fresh duplicate."""
    is_stand_in = type(node) is File and not node.is_derived() and variant_dir_sources(node.dir)
    return node.rfile() if is_stand_in else node


def is_unvisited_source(node: Node) -> bool:
    """Whether a node is a plain input that nothing makes, and that SCons has not come to."""
    return type(node) is File and not is_awaited(node) and not node.is_derived() and is_plain_input(node)


def text_of_value(node: Node) -> str | None:
    """What SCons compares of a `Value` that nothing builds. None for any other node."""
    raw = cast(RawNode, node)
    if type(node) is not SCons.Node.Python.Value or raw.has_builder() or raw.depends or raw.prerequisites:
        return None
    return str(raw.get_csig())


def is_awaited(target: Node) -> bool:
    """Whether SCons has a target on its list already, and must be left to finish with it."""
    raw = cast(RawNode, target)
    return bool(raw.waiting_parents) or raw.get_state() != SCons.Node.no_state


def pass_as_up_to_date(target: Node, digest: str | None, *, size: int, time: int) -> None:
    """Leave a target as SCons's own check would, for those that depend on it. Its `.sconsign` entry stays."""
    raw = cast(RawNode, target)
    raw.set_state(SCons.Node.up_to_date)
    noted = raw.get_ninfo()
    noted.size, noted.timestamp = size, time
    if digest:
        noted.csig = digest


def build_anyway(target: Node) -> None:
    cast(RawNode, target).always_build = True


@contextmanager
def built_anyway(targets: Sequence[Node]) -> Iterator[None]:
    """For one build. Under `--interactive`, more follow."""
    marked = [cast(RawNode, target) for target in targets if not cast(RawNode, target).always_build]
    for target in marked:
        target.always_build = True
    try:
        yield
    finally:
        for target in marked:
            target.always_build = None


def build_if_overwritten(target: Node) -> None:
    """SCons takes a file for its own if it has ever built it, whatever another build has written since."""
    if os.path.isfile(target.abspath) and stored_digest(target) != digest(target.abspath):
        build_anyway(target)


def stored_digest(target: Node) -> str | None:
    """The digest that `.sconsign` has for a file."""
    stored = cast(RawNode, target).disambiguate().get_stored_info()
    return getattr(getattr(stored, "ninfo", None), "csig", None)


def noted_digest(node: Node) -> str | None:
    """The digest that this run has taken for a file's."""
    return getattr(cast(RawNode, node).get_ninfo(), "csig", None)


def has_compared(target: Node, inputs: Collection[Node], digest_of: Callable[[Node], str | None]) -> bool:
    """Whether SCons's check of a target went by just these inputs, with these digests."""
    raw = cast(RawNode, target)
    compared = {*raw.sources, *(raw.depends or ()), *(raw.implicit or ())}
    return compared == inputs and all(
        noted_digest(node) == digest_of(node) for node in compared if type(node) is File
    )
