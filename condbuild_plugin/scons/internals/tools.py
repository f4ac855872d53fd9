"""What SCons's own C tools put into an environment, and how their commands are run."""

from __future__ import annotations

import copy
import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import cast

import SCons.Action
import SCons.Builder
import SCons.Environment
import SCons.Errors
import SCons.Node.Alias
import SCons.Platform
import SCons.Warnings
from SCons.Util import flatten

from .patches import Function, Layer, Patch
from .protocols import CommandWord, Env, Node
from .raw import (
    RawBuilder,
    RawExecutor,
    RawNode,
)

#: What SCons makes of a command: its lines, and whether to ignore errors and to keep silent.
Lines = tuple[list[list[CommandWord]], bool, bool]

_C_TOOLS = re.compile(
    r"gcc|g\+\+|gxx|cc|c\+\+|cxx|clang(\+\+|xx)?|mingw|ms(vc|link|lib)|masm|g?as|asm|ar|(gnu|apple|cyg)?link"
    r"|(sun|aix|hp|sgi)(cc|c\+\+|cxx|link|ar)"
)
_OBJECT_BUILDERS = {"StaticObject": ("Object",), "SharedObject": ()}
_OTHER_BUILDERS = {"StaticLibrary": ("Library",), "SharedLibrary": (), "LoadableModule": ()}


def c_tools(env: Env) -> tuple[str, ...]:
    """Those of an environment's tools that are SCons's own for C, in the order in which they were loaded."""
    return tuple(name for name in env.get("TOOLS", ()) if isinstance(name, str) and _C_TOOLS.fullmatch(name))


def untouched_like(env: Env) -> Env:
    """An environment with the same platform and C tools, on which no script has set anything."""
    system = env.get("HOST_OS")
    # The mingw tool loads these itself, and then changes what they set.
    names = " ".join(c_tools(env)).replace("mingw gcc g++ gnulink ar gas", "mingw").split()
    return untouched(system if system in ("win32", "darwin") else str(env.get("PLATFORM")), tuple(names))


@cache
def untouched(platform: str, tools: tuple[str, ...]) -> Env:
    try:
        loaded = SCons.Platform.Platform(platform) if platform else SCons.Platform.Platform()
    except SCons.Errors.UserError:  # a script's own
        loaded = SCons.Platform.Platform()
    # With no compiler named, the tools start none to ask for its version.
    quiet = {"CC": "", "CXX": "", "RANLIB": "ranlib", "MSVC_SETUP_RUN": True, "MSVC_USE_SCRIPT": False}
    # The script's own environment has had the warnings, such as that there is no Visual Studio.
    show, SCons.Warnings._warningOut = SCons.Warnings._warningOut, None
    try:
        env: Env = SCons.Environment.Base(platform=loaded, tools=list(tools), **quiet)
    finally:
        SCons.Warnings._warningOut = show
    return env


@cache
def gnu() -> Env:
    """What SCons sets up for GCC on Linux, whatever the host is."""
    env = untouched("posix", ("gcc", "g++", "gnulink", "ar", "as"))
    # SCons decides these two by asking whether this machine's file names have case.
    for builder in map(env["BUILDERS"].get, _OBJECT_BUILDERS):
        builder.add_action(".S", builder.cmdgen[".sx"])
        builder.add_action(".C", builder.cmdgen[".cpp"])
    return env


def convert_builders(env: Env, old: Env, new: Env) -> None:
    """Where an environment's builders do as those of `old`, make them do as those of `new`.

    On Windows they take `.S` for `.s` and `.C` for `.c`, and name a library without its version.
    Clones share their builders, so these are copies. What a script has added to them stays.
    """
    for name, aliases in (_OBJECT_BUILDERS | _OTHER_BUILDERS).items():
        builder, before, after = (each["BUILDERS"].get(name) for each in (env, old, new))
        if builder is None or before is None or after is None:
            continue
        convert = _with_actions if name in _OBJECT_BUILDERS else _with_steps
        if (converted := convert(builder, before, after)) is not builder:
            for alias in (name, *aliases):
                if env["BUILDERS"].get(alias) is builder:
                    env["BUILDERS"][alias] = converted


def _with_actions(
    builder: object, before: SCons.Builder.CompositeBuilder, after: SCons.Builder.CompositeBuilder
) -> object:
    if not isinstance(builder, SCons.Builder.CompositeBuilder):
        return builder
    suffixes = [
        suffix
        for suffix, action in after.cmdgen.items()
        if builder.cmdgen.get(suffix) is before.cmdgen.get(suffix) and before.cmdgen.get(suffix) is not action
    ]
    if not suffixes:
        return builder
    inner = _copied(builder.builder)
    actions = SCons.Builder.DictCmdGenerator(dict(builder.cmdgen), builder.cmdgen.source_ext_match)
    inner.action = SCons.Action.CommandGeneratorAction(actions, {})
    inner.emitter = SCons.Builder.DictEmitter(inner.emitter)
    converted = SCons.Builder.CompositeBuilder(inner, actions)
    for suffix in suffixes:
        converted.add_action(suffix, after.cmdgen[suffix])
        if inner.emitter.get(suffix) is before.emitter.get(suffix):
            inner.emitter[suffix] = after.emitter[suffix]
    return converted


def _with_steps(builder: object, before: RawBuilder, after: RawBuilder) -> object:
    if not isinstance(builder, SCons.Builder.BuilderBase):
        return builder
    values = {}
    if builder.suffix == before.suffix != after.suffix:
        values["suffix"] = after.suffix
    # SCons adds the ranlib step only if it finds the host's.
    if getattr(builder.action, "var", None) == "ARCOM":
        values["action"] = after.action
    if not values:
        return builder
    converted = _copied(builder)
    vars(converted).update(values)
    return converted


def _copied(builder: SCons.Builder.BuilderBase) -> SCons.Builder.BuilderBase:
    copied = copy.copy(builder)
    copied._memo = {}
    return copied


def expand_specially(env: Env, expansions: Callable[[Env], Mapping[str, object]]) -> None:
    """Let `$NAME` expand to something else than `env["NAME"]`, in an environment and its clones."""
    if "lvars" not in vars(env):
        env.AddMethod(lambda self: dict(expansions(self)), "lvars")


def around_methods(
    env: Env,
    names: Sequence[str],
    wrapper: Callable[[Callable[[], object], Env, Sequence[object], Mapping[str, object]], object],
) -> None:
    """`wrapper(call, env, arguments, keywords)` stands in for methods of one environment and its clones."""

    def method(original: Function) -> Function:
        return lambda self, *given, **named: wrapper(
            partial(original, self, *given, **named), self, given, named
        )

    for name in names:
        if name not in vars(env):
            env.AddMethod(method(getattr(SCons.Environment.Base, name)), name)


def restore_methods(env: Env) -> None:
    """Undo `around_methods` and `expand_specially`."""
    for name, value in list(vars(env).items()):
        if getattr(getattr(value, "method", None), "__module__", None) == __name__:
            delattr(env, name)


def under_overrides(env: Env) -> Env | None:
    """For the environment of a builder call with overrides, the one that the builder was called on."""
    subject: Env | None = vars(env).get("__subject")
    return subject


def remove_variable(env: Env, name: str) -> None:
    if under_overrides(env) is None:
        del env[name]
    else:
        # Commands would still see the value below, and before SCons 4.9 `del` removes that one too.
        env[name] = {} if isinstance(env[name], dict) else ""


def after_setting(name: str, function: Callable[[Env], None], layer: Layer) -> None:
    """Call a function whenever a variable has been assigned or replaced, in any environment."""

    def around(original: Function) -> Function:
        def set_variable(env: Env, key: str, value: object) -> None:
            original(env, key, value)
            if key == name:
                function(env)

        return set_variable

    def replace(original: Function, env: Env, /, **values: object) -> None:
        original(env, **values)
        if name in values:
            function(env)

    Patch.SET_VARIABLE.replace(around, layer)
    Patch.REPLACE.wrap(replace, layer)


def around_commands(
    wrapper: Callable[[Callable[[Env], object], str | None, Node | None, Env], object],
) -> None:
    """`wrapper(run, variable, target, env)` sees each shell command, and calls `run` with an environment.

    `variable` is the one that is the whole command, such as CCCOM; None for a script's own command.
    """

    def execute(
        original: Function,
        action: SCons.Action.CommandAction,
        target: list[Node],
        source: object,
        env: Env,
        executor: RawExecutor | None = None,
    ) -> object:
        targets = executor.get_all_targets() if executor else target
        # The mingw tool puts a DLL's command together by itself.
        variable = getattr(action, "var", "SHLINKCOM" if action.cmd_list[:1] == ["$SHLINK"] else None)
        return wrapper(
            lambda env: original(action, target, source, env, executor=executor),
            variable,
            targets[0] if isinstance(targets, Sequence) and targets else None,
            env,
        )

    Patch.RUN_COMMAND.wrap(execute)


def change_command_lines(
    change: Callable[[list[CommandWord], Sequence[Node]], list[CommandWord]], layer: Layer
) -> None:
    """`change(line, sources)` gives each line as it is printed and run. Signatures stay as they are."""

    def process(
        original: Callable[..., Lines],
        action: object,
        target: object,
        source: object,
        *rest: object,
        **named: object,
    ) -> Lines:
        lines, ignores_errors, is_silent = original(action, target, source, *rest, **named)
        sources = flatten([source])
        return [change(line, sources) for line in lines], ignores_errors, is_silent

    Patch.COMMAND_LINES.wrap(process, layer)


def around_command_lines(
    wrapper: Callable[[Callable[[Env], Lines], object, Env, object], Lines], layer: Layer
) -> None:
    """The same with more say: `wrapper(substitute, action, env, executor)` calls `substitute(env)`."""

    def process(
        original: Function,
        action: object,
        target: object,
        source: object,
        env: Env,
        executor: object = None,
        *rest: object,
        **named: object,
    ) -> Lines:
        return wrapper(
            lambda env: original(action, target, source, env, executor, *rest, **named), action, env, executor
        )

    Patch.COMMAND_LINES.wrap(process, layer)


def command_text(target: Node) -> str:
    """A target's action as the script gave it, with its variables not yet expanded."""
    action = getattr(cast(RawNode, target).builder, "action", None)
    commands = (getattr(step, "cmd_list", "") for step in getattr(action, "list", [action]))
    return "\n".join(" ".join(map(str, flatten([command]))) for command in commands)


def step_before(name: str, function: Callable[..., None]) -> Node:
    """A node that calls a function in each build. No command line can name it."""
    env = untouched("posix", ())
    node = env.Alias(SCons.Node.Alias.Alias(name), [], SCons.Action.Action(function, None))
    return env.AlwaysBuild(node)[0]
