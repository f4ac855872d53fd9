"""Looks at what goes into a library or a program, and at what comes out: all must be the variant's."""

from __future__ import annotations

import os
from collections.abc import Iterable

import SCons.Errors
from SCons.Node.FS import File

from ...core.errors import CondbuildError
from ...toolchains import output
from ..internals import Node, notes_on
from ..kinds import LINKED, OBJECTS, Kind
from ..messages import warn
from ..state import Binding

_ARCHIVES = (".a", ".lib")


def check_inputs(target: Node, binding: Binding) -> None:
    """Stop a link or an archive that would get code for another platform."""
    kind, variant = binding.build.targets[target], binding.variant
    if kind not in (*LINKED, Kind.STATIC_LIBRARY) or _has_misleading_objects(target, binding):
        return
    inputs = list(target.sources)
    if variant.os == "windows" and kind in LINKED:
        # Other linkers pass over a library of LIBS that is for another machine, and look further.
        inputs += [node for node in target.children() if isinstance(node, File) and node.suffix in _ARCHIVES]
    for node in _samples(inputs):
        if isinstance(node, File) and (made := output.foreign_code(node.rfile().abspath, variant)):
            error = CondbuildError(
                f"{node.path} holds code {made.instead_of(variant)}",
                hint="build it with the variant's env or its $CC; if an earlier build left it, delete it",
            )
            raise SCons.Errors.StopError(str(error))


def _samples(inputs: Iterable[Node]) -> Iterable[Node]:
    """Objects that one command compiles, and that the record has vouched for, are all for one machine."""
    first: dict[object, Node] = {}
    for node in inputs:
        notes = notes_on(node)
        first.setdefault(notes.group if notes.is_vouched_for else node, node)
    return first.values()


def _has_misleading_objects(target: Node, binding: Binding) -> bool:
    """TinyCC's objects are ELF on Windows too. With such a compiler, only what it links can tell."""
    if binding.found_toolchain and binding.found_toolchain.is_found:
        return False
    own = next((node for node in target.sources if binding.build.targets.get(node) in OBJECTS), None)
    return own is not None and output.of_file(own.abspath).contradicts(binding.variant)


def check_result(target: Node, binding: Binding) -> None:
    """Remove a linked file that is for another platform, and stop. A script's own library gets a warning."""
    kind, variant = binding.build.targets[target], binding.variant
    if kind in LINKED and (made := output.of_file(target.abspath)).contradicts(variant):
        os.remove(target.abspath)
        error = CondbuildError(
            f"the linker made a file {made.instead_of(variant)}",
            hint="see that the linker and LINKFLAGS are this variant's",
        )
        raise SCons.Errors.StopError(str(error))
    # A script's own command may mean its library for a tool that the build runs.
    is_library = kind is None and target.name.endswith((*_ARCHIVES, ".so"))
    if is_library and (other := output.foreign_code(target.abspath, variant)):
        message = f"the script's command has put code into {target.path} {other.instead_of(variant)}"
        hint = "pass it $CC and $AR, and delete the objects that a build for this machine left"
        warn(str(CondbuildError(message, hint=hint)))
