"""The interface of a place, and the build in place."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext

from ...core.variant import Variant
from ...project.collected import Collected
from ...project.leftovers import Leftovers
from ...project.ownership import Ownership
from ...toolchains import debug_paths
from ..internals import FileSystem, Node, nodes
from ..overlay.files import Files
from .editor_view import EditorView


class Place(ABC):
    """Where a method has a body here, that is the answer of plain SCons. Paths are absolute."""

    #: Whether targets go elsewhere than the script says, so that one run can build several variants.
    moves_targets = False
    #: Whether other processes may be building other variants into the same project.
    has_rivals = False
    #: The names of the variants of all those processes, and a scratch folder that they share.
    fellows: Collection[str] = ()
    shared_scratch: str | None = None

    def __init__(self, fs: FileSystem) -> None:
        #: SCons's top folder, where the scripts' own commands run.
        self.top = fs.Top
        #: The folder that stands for the project's top among the outputs.
        self.outputs = fs.Top
        #: The user's own project.
        self.project_root = fs.Top.abspath
        #: Which file a name means.
        self.files = Files()

    @property
    @abstractmethod
    def ownership(self) -> Ownership | None:
        """The record of the variant's folder. None where it has no folder of its own."""

    # While the scripts are read:

    def variables(self) -> dict[str, str]:
        """The construction variables that an environment needs here."""
        return {}

    def entered(self, asker: Place | None = None) -> AbstractContextManager[None]:
        """While in this, names mean the variant's files.

        `asker` is the place of the variant whose script is declaring a tool for the host.
        """
        return nullcontext()

    def target(self, node: Node) -> Node:
        """Where a target goes."""
        return node

    def declared(self, node: Node) -> Node:
        """The same for a target that is being declared. What the script has said of `node` goes with it."""
        return node

    def source(self, node: Node, *, of_alias: bool = False) -> Node:
        """What a builder call's source stands for, as far as that is known yet."""
        return node

    # Once they are read:

    def scanning(self) -> AbstractContextManager[None]:
        """While in this, SCons's scanners find the variant's files."""
        return nullcontext()

    def found(self, node: Node) -> Node:
        """What a file stands for that a search has found."""
        return node

    def header(self, name: str, folders: Sequence[Node]) -> Node | None:
        """The file that SCons's C scanner finds for a name in an `#include`."""
        return nodes.find_file(name, folders)

    def precious_targets(self) -> Iterator[tuple[Node, str]]:
        """Each `Precious` target that is made in the stead of a file of the user's, with the path of that."""
        return iter(())

    def cache_key(self, variant: Variant, host: Variant) -> str:
        """What keeps a variant's files in a `CacheDir` apart. Empty where their paths do."""
        return ""

    def relative_debug_options(self) -> list[str]:
        """The options that keep this machine's folders out of debug information."""
        return debug_paths.for_release(self.project_root, None, None)

    def editor_view(self) -> EditorView:
        return EditorView(self.top.abspath)

    # During the build:

    def working_folder(self, folder: Node) -> str:
        """Where a program runs that the script wants in a folder."""
        return folder.abspath

    def after_command(self, made: Sequence[Node], *, is_own: bool) -> None:  # noqa: B027 (most need nothing)
        """`is_own` tells a script's command from a compile or a link."""


class InPlace(Place):
    """Outputs go where plain SCons puts them."""

    def __init__(self, fs: FileSystem) -> None:
        super().__init__(fs)
        self.files = _WithoutCollected(self.project_root)

    @property
    def ownership(self) -> None:
        return None

    def cache_key(self, variant: Variant, host: Variant) -> str:
        """This machine's variant shares a cache with plain SCons."""
        return "" if variant == host else variant.name


class _WithoutCollected(Files):
    """What `collect` has brought from other builds is no source."""

    def __init__(self, root: str) -> None:
        self._collected = Leftovers(Collected(root).has)

    def counts(self, layer: Node, name: str) -> bool:
        return super().counts(layer, name) and not self._collected.has(os.path.join(layer.abspath, name))

    def is_collected(self, node: Node) -> bool:
        return self._collected.has(node.abspath) and not self.generates(node)
