"""Changes a target that has been declared: its inputs, its marks and its variables."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import cast

from SCons.Tool.linkCommon import smart_link

from .notes import notes_on
from .protocols import Env, Node
from .raw import RawNode


def set_chdir(target: Node, folder: Node) -> None:
    executor = cast(RawNode, target).get_executor()
    executor.builder_kw = {**executor.builder_kw, "chdir": folder}


def replace_inputs(
    node: Node, source: Callable[[Node], Sequence[Node]], dependency: Callable[[Node], Sequence[Node]]
) -> None:
    """Replace each source, and each node of `Depends`, `Requires` and `Ignore`."""
    raw = cast(RawNode, node)
    if raw.sources and _replace_in_list(raw, "sources", source):
        executor = raw.get_executor()
        for batch in executor.batches:
            batch.sources = _replaced(batch.sources, source)
        executor.cleanup()
    if raw.depends:
        _replace_in_list(raw, "depends", dependency)
    if raw.ignore:
        _replace_in_list(raw, "ignore", dependency)
    if before := raw.prerequisites:
        raw.prerequisites = None
        raw.add_prerequisite(_replaced(before, dependency))


def _replace_in_list(node: RawNode, name: str, replace: Callable[[Node], Sequence[Node]]) -> bool:
    """In one of a node's lists, and in the set that SCons keeps beside it. False if nothing changes."""
    before = getattr(node, name)
    if (after := _replaced(before, replace)) == before:
        return False
    setattr(node, name, list(dict.fromkeys(after)))
    setattr(node, f"{name}_set", set(after))
    node._children_reset()
    return True


def _replaced(nodes: Sequence[Node], replace: Callable[[Node], Sequence[Node]]) -> list[Node]:
    return [new for old in nodes for new in replace(old)]


def move_dependencies(source: Node, target: Node, is_taken: Callable[[Node], bool]) -> None:
    """Give a target what `Depends` said of another node.

    That one keeps those for which `is_taken` is false.
    """
    raw = cast(RawNode, source)
    target.add_dependency(raw.depends)
    raw.depends = [node for node in raw.depends if not is_taken(node)]
    raw.depends_set = set(raw.depends)


def copy_marks(source: Node, target: Node) -> None:
    """Give a target what `AlwaysBuild`, `Precious`, `NoClean` and `NoCache` said of another node."""
    for name in ("always_build", "precious", "noclean", "nocache"):
        if getattr(source, name):
            setattr(target, name, True)


def choose_linker_by_samples(target: Node, env: Env) -> None:
    """To choose between $CC and $CXX, SCons goes through all the objects, thrice for each use of $LINK."""
    if env.get("SMARTLINK") is not smart_link:
        return
    samples = {
        str(getattr(o.sources[0], "name", "")).rpartition(".")[2]: o for o in target.sources if o.sources
    }
    # For D, SCons changes the environment as it chooses.
    if "d" not in samples and len(samples) < len(target.sources):

        def choose(source: object, target: object, env: Env, for_signature: bool) -> str:
            return str(smart_link(list(samples.values()), target, env, for_signature))

        override(target, {"SMARTLINK": choose})
        notes_on(target).samples = list(samples.values())


def override(target: Node, variables: Mapping[str, object]) -> None:
    """Change construction variables for one target that is already declared."""
    executor = cast(RawNode, target).get_executor()
    executor.overridelist = [*executor.overridelist, variables]
    executor.cleanup()
