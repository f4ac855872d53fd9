"""Warns where one variant takes another's target as an input, as when a helper module keeps a library."""

from __future__ import annotations

from collections.abc import Iterator

from SCons.Util import flatten

from ...core.errors import CondbuildError
from ..internals import Node, nodes, targets
from ..kinds import LINKED
from ..messages import warn
from ..state import Build, Run


def warn_of_other_variants_inputs(run: Run) -> None:
    variants = {build.place: build for build in run.matrix_builds()}
    if len(variants) < 2:
        return
    for build in variants.values():
        for target, node in _inputs(build):
            other = variants.get(run.place_of(node), build)
            # A target that both declare is an error of its own, once it is built.
            if other is not build and node in other.targets and target not in other.targets:
                message = f"{build.variant.name} uses {node.path}, which is built for {other.variant.name}"
                hint = (
                    "call its builder for each variant, and keep no node in a module or a global variable;"
                    " to combine variants, use what env.Matrix returns"
                )
                warn(str(CondbuildError(message, hint=hint)))
                break


def _inputs(build: Build) -> Iterator[tuple[Node, Node]]:
    """Each target, with each of its inputs."""
    for target, kind in build.targets.items():
        env = targets.env_of(target)
        libraries = flatten([env.get("LIBS")]) if env and kind in LINKED else []
        for node in filter(nodes.is_path, (*target.sources, *libraries)):
            yield target, node
