"""What SCons knows of a target that has been declared, and does not document."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from enum import Enum
from typing import cast

import SCons.Action
import SCons.Environment
import SCons.Node
import SCons.Node.Alias
import SCons.Node.FS
import SCons.Tool

from .protocols import Builder, Env, Node
from .raw import (
    RawNode,
)


class State(Enum):
    """How far the build has come with a target."""

    UNREACHED = "unreached"
    WAITING = "waiting"
    UP_TO_DATE = "up to date"
    BUILT = "built"
    FAILED = "failed"


_STATES = {
    SCons.Node.no_state: State.UNREACHED,
    SCons.Node.up_to_date: State.UP_TO_DATE,
    SCons.Node.executed: State.BUILT,
    SCons.Node.failed: State.FAILED,
}


def state(target: Node) -> State:
    return _STATES.get(cast(RawNode, target).get_state(), State.WAITING)


def built_among(made: Iterable[Node]) -> list[Node]:
    """Those that this build has made."""
    return [node for node in cast("Iterable[RawNode]", made) if node.get_state() == SCons.Node.executed]


def is_done(target: Node) -> bool:
    """Whether a target was built, or found to be up to date."""
    return cast(RawNode, target).get_state() in (SCons.Node.up_to_date, SCons.Node.executed)


def is_over(target: Node) -> bool:
    """Whether a target is done, or has failed."""
    return bool(cast(RawNode, target).get_state() > SCons.Node.executing)


def env_of(target: Node) -> Env | None:
    """The environment that the target's builder was called with."""
    return cast(RawNode, target).env


def env_key(target: Node, derived: str) -> object:
    """Equal for targets of one environment, also if their builder calls override the same texts.

    `derived` is a variable that follows from the others.
    """
    env = cast(RawNode, target).env
    overridden = []
    while type(env) is SCons.Environment.OverrideEnvironment and not vars(env).get("__deleted"):
        values = (item for item in vars(env)["overrides"].items() if item[0] != derived)
        texts = [(name, tuple(value) if type(value) is list else value) for name, value in values]
        if not all(type(v) is str or (type(v) is tuple and set(map(type, v)) <= {str}) for _, v in texts):
            break
        overridden += texts
        env = vars(env)["__subject"]
    return id(env), *overridden


def builder_of(target: Node) -> Builder:
    return cast(RawNode, target).builder


def script_folder(target: Node) -> Node:
    """The folder of the script that declared a target, where its CPPPATH starts."""
    return cast(RawNode, target).cwd


def made_with(target: Node) -> list[Node]:
    """All the targets of the builder call that makes this one."""
    return list(getattr(target, "target_peers", None) or [target])


def version_links(library: Node) -> list[Node]:
    """The symbolic links that SCons makes to a shared library with a SHLIBVERSION."""
    return [link for link, _ in getattr(cast(RawNode, library).attributes, "shliblinks", None) or ()]


def keep_executor(target: Node) -> None:
    """SCons drops a target's executor once it is built, which a configure check may do early."""
    cast(RawNode, target).attributes.keep_targetinfo = True


def mark_as_shared(target: Node) -> None:
    """SCons lets a shared library have only the objects with this mark."""
    cast(RawNode, target).attributes.shared = True


def is_object(target: Node) -> bool:
    """Whether a target is an object of SCons's builders, whatever its name. Their emitters mark it."""
    raw = cast(RawNode, target)
    if not (hasattr(raw.attributes, "shared") and target.has_builder()):
        return False
    # A shared library has the mark too.
    return not raw.builder.target_scanner and made_with(target)[0] is target


def is_precious(target: Node) -> bool:
    return bool(cast(RawNode, target).precious)


def add_pre_action(target: Node, action: object) -> None:
    """Before all other actions of the target."""
    cast(RawNode, target).get_executor().pre_actions.insert(0, action)


def writes_only_targets(target: Node) -> bool:
    """Whether a target's action is one of SCons's own in Python, as those of `Install` and `Textfile` are."""
    action = getattr(cast(RawNode, target).builder, "action", None)
    return isinstance(action, SCons.Action.FunctionAction) and not runs_own_python(target)


def is_program(target: Node, env: Env) -> bool:
    """Whether a target is the first of a call of `Program`."""
    program = cast("dict[str, object]", env["BUILDERS"]).get("Program")
    return builder_of(target) is program and made_with(target)[0] is target


def is_installed(node: Node) -> bool:
    """Whether `Install`, `InstallAs` or `InstallVersionedLib` makes a node."""
    action = getattr(cast(RawNode, node).builder, "action", None)
    function = getattr(action, "execfunction", None)
    return getattr(function, "__module__", "") == "SCons.Tool.install" and len(node.sources) == 1


def has_added_actions(target: Node) -> bool:
    """Whether `AddPreAction` or `AddPostAction` was called for a target."""
    executor = cast(RawNode, target).get_executor()
    return executor is not None and bool(executor.pre_actions or executor.post_actions)


def is_side_effect(target: Node) -> bool:
    return bool(cast(RawNode, target).side_effect)


def side_effects(target: Node) -> list[Node]:
    return list(cast(RawNode, target).side_effects)


def is_plain_folder(node: Node) -> bool:
    """Whether a node is a folder that no builder call has as its target."""
    return isinstance(node, SCons.Node.FS.Dir) and not cast(RawNode, node).has_explicit_builder()


def has_post_action(target: Node) -> bool:
    executor = cast(RawNode, target).get_executor()
    return executor is not None and bool(executor.post_actions)


def add_post_action(target: Node, action: object) -> None:
    cast(RawNode, target).get_executor().add_post_action(action)


def runs_commands(target: Node) -> bool:
    """Whether a target's action is shell commands, rather than a Python function."""
    action = cast(RawNode, target).builder.action
    return any(isinstance(a, SCons.Action.CommandAction) for a in getattr(action, "list", [action]))


def runs_own_python(target: Node) -> bool:
    """Whether a target's action has a Python function, other than those of SCons's own builders."""
    action = cast(RawNode, target).builder.action
    functions = (getattr(each, "execfunction", None) for each in getattr(action, "list", [action]))
    return any(
        f and not getattr(f, "__module__", "").startswith(("SCons.Tool", "SCons.Node")) for f in functions
    )


def stated_dependencies(node: Node) -> list[Node]:
    """What `Depends` and `Requires` were given for a node."""
    return [*(cast(RawNode, node).depends or ()), *required(node)]


def required(node: Node) -> Sequence[Node]:
    """What `Requires` was given for a node."""
    return cast(RawNode, node).prerequisites or ()


def needed_for(target: Node) -> set[Node]:
    """A target, and what must still be made before it: by what scripts have said, and by LIBS."""
    needed, pending = {target}, [target]
    while pending:
        node = cast(RawNode, pending.pop())
        if not node.has_builder() or is_over(node):
            continue
        inputs = [*made_with(node), *node.sources, *stated_dependencies(node)]
        if (scanner := node.get_target_scanner()) is SCons.Tool.ProgramScanner:
            path = node.get_build_scanner_path(scanner)
            inputs += node.get_found_includes(node.get_build_env(), scanner, path)
        pending += set(inputs) - needed
        needed.update(inputs)
    return needed


def cleaned_with(target: Node) -> Sequence[Node]:
    """What `Clean` was given for a target."""
    cleaned: Sequence[Node] = SCons.Environment.CleanTargets.get(target, ())
    return cleaned


def include_path(target: Node, env: Env, folder: Node) -> tuple[Node, ...]:
    """The folders that the C scanner searches for a target, whose script is in `folder`."""
    return tuple(SCons.Tool.CScanner.path(env, folder, [target], target.sources))


def aliases() -> list[Node]:
    return list(SCons.Node.Alias.default_ans.values())


def build_env(target: Node) -> Env:
    """The environment that a target's action gets, with all overrides."""
    return cast(RawNode, target).get_build_env()


def command_variable(target: Node) -> str | None:
    """The variable, such as CCCOM, that is the whole action of an object."""
    actions = getattr(cast(RawNode, target).builder.action, "generator", None)
    action = actions.get(getattr(target.sources[0], "suffix", None)) if isinstance(actions, dict) else None
    if isinstance(action, SCons.Action.LazyAction) and not action.varlist:
        return str(action.var)
    return None


def is_simple(target: Node) -> bool:
    """Whether one action makes this one target, and nothing else."""
    executor = cast(RawNode, target).get_executor()
    return len(executor.get_action_list()) == len(executor.get_all_targets()) == 1 and not executor.builder_kw


def chdir_of(target: Node) -> object:
    """The `chdir` argument of a target's builder call, or of its action."""
    raw = cast(RawNode, target)
    return raw.get_executor().builder_kw.get("chdir") or getattr(raw.builder.action, "chdir", None)
