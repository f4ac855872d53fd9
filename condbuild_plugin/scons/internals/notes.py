"""What condbuild notes on a node. All of it is one record among the node's `attributes`."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from .protocols import Node

if TYPE_CHECKING:
    from ..compiling.compiles import Group
    from ..overlay.executor import Step
    from ..steps.session import Session
    from .sconsign import History


class Notes:
    """Each object gets one, so it has no constructor to run."""

    #: For a target in an overlay: how its builder call is carried out.
    step: Step | None = None
    #: For an object: those that are compiled in the same way.
    group: Group | None = None
    #: Whether the record of the last build has shown that it is still what its command made.
    is_vouched_for: bool = False
    #: Gives the inputs of a target that no scanner finds.
    more_inputs: Callable[[], list[Node]] | None = None
    #: For a link: enough of its objects to choose the linker by.
    samples: list[Node] | None = None
    #: For a DLL: what its link writes besides.
    import_library: Node | None = None
    def_file: Node | None = None
    #: Whether a link writes this file besides the one that the script asked for.
    is_side_file: bool = False
    #: Whether a post action may move or remove this target.
    may_move: bool = False
    #: Whether a target is to be built again the next time, though its command has just succeeded.
    is_provisional: bool = False
    #: For a variant's `config_h`: the macro that guards it.
    include_guard: str = ""
    #: Whether `env.When` has given this node, and would not give it to the host.
    is_not_for_host: bool = False
    #: For the project's top folder: the session of this run of SCons.
    session: Session | None = None
    #: For that folder too: what each `.sconsign` that has been read remembers, by its name.
    histories: dict[str, History] | None = None


def notes_on(node: Node) -> Notes:
    attributes = node.attributes  # type: ignore[attr-defined]  # a cast would cost a call
    notes: Notes | None = getattr(attributes, "condbuild", None)
    # Two jobs may ask at once, and must get the same.
    return notes or vars(attributes).setdefault("condbuild", Notes())
