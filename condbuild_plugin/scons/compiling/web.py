"""A program for the web is several files. All are targets of its link, and `Install` takes all along."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from ...core.errors import CondbuildError
from ...toolchains import emscripten
from ..environment.commands import words_of
from ..internals import Env, Node, calls, nodes, notes_on, targets
from ..messages import calling_line, stop
from ..state import KEY, Build, binding_of, bound
from . import runtime
from .overwriting import belong_together, is_projects, would_be_lost


def side_files(env: Env, made: Sequence[Node]) -> list[Node]:
    """Those that are not among the targets which the script has named."""
    _allow_side_effects()
    linked = made[0]
    words = words_of(env, "$CC $LINKFLAGS $_LIBFLAGS", [linked], [])
    written = emscripten.written_beside(linked.name, words)
    names = [name for name in written if nodes.child(linked.dir, name) not in made]
    for name in names:
        # Earlier versions had only the .wasm on record.
        if is_projects(linked.dir, name) and not belong_together(linked, name, written):
            raise stop(
                CondbuildError(
                    f"linking {linked.name} would overwrite {name}, which no build made",
                    hint="rename the program or that file",
                ).at(*calling_line())
            )
    return [linked.dir.File(f"./{name}") for name in names]


@cache
def _allow_side_effects() -> None:
    """That is how a script for plain SCons tells of these files."""
    calls.skip_side_effects(lambda file: notes_on(file).is_side_file)


def install_side_files(build: Build) -> None:
    """Once the scripts are read, since they may put a file there in a way of their own."""
    if build.variant.os != "js":
        return
    for copy in list(build.targets):
        env, origin = targets.env_of(copy), runtime.installed_from(copy)
        if env is None or origin is copy or notes_on(origin).is_side_file:
            continue
        files = runtime.side_files(origin)
        for file in files:
            if _is_free(copy, file.name, [each.name for each in files], build):
                notes_on(_install_beside(copy, file, env)).is_side_file = True
            if (there := nodes.child(copy.dir, file.name)) and notes_on(there).is_side_file:
                env.Depends(copy, there)


def _install_beside(copy: Node, file: Node, env: Env) -> Node:
    # The global Install() has an environment that belongs to no variant.
    binding = bound(targets.build_env(file))
    with binding.entered():
        own = env if binding_of(env) else env.Override({KEY: binding})
        return targets.builder_of(copy)(own, [copy.dir.File(f"./{file.name}")], [file])[0]


def _is_free(copy: Node, name: str, others: list[str], build: Build) -> bool:
    if nodes.is_generated(nodes.child(copy.dir, name)):
        return False
    if would_be_lost(copy, name, others=others):
        build.setup.run.once(f"no build made the {name} beside {copy.path}, so it is kept: delete it")
        return False
    return True
