"""Points a variant's targets at its own files, once all the scripts are read.

A script may name a file before it calls the builder that generates it, and a folder before anything is put
there.
"""

from __future__ import annotations

import os

from SCons.Node.FS import Base, Dir

from ..internals import Node, nodes, rewiring, targets
from . import folders, staging_plan
from .executor import Step
from .overlay import Overlay, Overlays
from .path_variables import PathVariables


class Inputs:
    """Settles the sources, dependencies and path variables of one overlay's targets."""

    def __init__(self, overlay: Overlay) -> None:
        self._overlay, self._layout, self._contents = overlay, overlay.layout, overlay.contents
        self._variables = PathVariables(overlay)

    def settle(self, target: Node, *, is_toolchains: bool, is_c: bool) -> Step:
        """See `Step` for `is_toolchains`. `is_c` holds for static libraries too."""

        def meant(node: Node) -> list[Node]:
            return self._meant(node, target)

        step = Step(self._overlay, is_toolchains)
        given = list(target.sources)
        rewiring.replace_inputs(target, meant, meant)
        if is_toolchains or is_c:
            return step
        env = targets.env_of(target)
        if env is not None and not targets.chdir_of(target) and len(targets.made_with(target)) <= 1:
            staging_plan.plan(step, target, env, [meant(node) for node in given])
        self._variables.redirect(target, skipped=step.variables)
        return step

    def _meant(self, node: Node, target: Node) -> list[Node]:
        """What one input stands for. A folder may stand for two: the variant's, then the project's."""
        if not folders.is_overlaid(self._overlay, node):
            return [self._overlay.file_meant_by(node)]
        own, original = folders.own_and_original(self._layout, node)
        if target.is_under(own) or not (
            self._contents.generates_files_in(original.abspath) or nodes.is_declared(own)
        ):
            is_there = os.path.isdir(original.abspath) or any(nodes.generated_below(original))
            return [original if is_there else own]
        is_mixed = os.path.isdir(original.abspath) and not self._contents.is_only_built(original.abspath)
        if is_mixed and original is not self._layout.top:
            return [own, original]
        return [own]


def settle_aliases(overlays: Overlays) -> None:
    """Make each alias name the variants' files.

    An alias from inside the matrix names one variant's. One from outside names what each has at that path.
    """

    def meant(node: Node) -> list[Node]:
        if not isinstance(node, Base) or nodes.is_generated(node):
            return [node]
        if owner := overlays.owner(node if isinstance(node, Dir) else node.dir):
            return _in_one_variant(owner, node)
        return _in_all_variants(overlays, node)

    for alias in targets.aliases():
        rewiring.replace_inputs(alias, meant, meant)


def _in_one_variant(owner: Overlay, node: Node) -> list[Node]:
    if not isinstance(node, Dir):
        return [owner.file_meant_by(node)]
    original = owner.layout.original(node)
    has_targets_in_place = not owner.root.is_under(original) and any(nodes.generated_below(original))
    if any(nodes.generated_below(node)) or node is owner.root:
        return [node, original] if has_targets_in_place else [node]
    if has_targets_in_place or os.path.isdir(original.abspath):
        return [original]
    return [node]


def _in_all_variants(overlays: Overlays, node: Node) -> list[Node]:
    found = [own for overlay in overlays if (own := _built_at(overlay, node))]
    if not found or isinstance(node, Dir) or os.path.isdir(node.abspath):
        found.append(node)
    return found


def _built_at(overlay: Overlay, node: Node) -> Node | None:
    """The variant's target, or its folder with targets, for a node of the project."""
    if overlay.is_for_host or not node.dir.is_under(overlay.layout.top) or overlay.root.is_under(node):
        return None
    own = nodes.child(overlay.layout.own_folder(node.dir), node.name)
    if not own:
        return None
    is_built = any(nodes.generated_below(own)) if isinstance(own, Dir) else own.is_derived()
    return own if is_built else None
