"""Windows resources: an `.rc` file among the sources is compiled for Windows, and left out elsewhere."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

import SCons.Action
import SCons.Builder
import SCons.Scanner
from SCons.Node import NodeList
from SCons.Node.FS import Base
from SCons.Subst import SUBST_SIG
from SCons.Util import is_String

from ...core import compiler_command
from ...core.compiler_command import Role
from ...core.decision import Decision
from ...core.dialect import UTF_16_MARKS, decode
from ...toolchains.host import HOST
from ..environment.literals import Argument
from ..internals import Builder, Env, Node, builders, nodes, targets
from ..internals.nodes import find_file, source_folder
from ..state import Binding, binding_of, bound
from . import resource_macros

_FILE_NAME = re.compile(r'"([^"\n]+\.\w+)"|<([^>\n]+\.\w+)>|[ \t]([\w./\\-]+\.\w+)[ \t]*$', re.MULTILINE)
_NAME_IN_MACRO = re.compile(r"[\w./-]*\w\.[A-Za-z]\w*")
_node_list: Callable[[list[Node]], list[Node]] = NodeList
_SCANNED = (".rc", ".rc2", ".h", ".dlg")


def compile_apart(env: Env, binding: Binding, sources: Sequence[object]) -> tuple[list[object], list[Node]]:
    """The sources that are not resources, and the objects of those that are."""
    others: list[object] = []
    objects: list[Node] = []
    for source in sources:
        if not _is_script(source):
            others.append(source)
            continue
        node = nodes.to_files(env, [source])[0]
        if binding.variant.os == "windows":
            objects += _compile(env, binding, node)
        else:
            path = binding.setup.project.relative(os.path.join(source_folder(node.dir).abspath, node.name))
            binding.record(Decision(path, False, "resources are linked only on Windows"))
    return others, objects


def _is_script(source: object) -> bool:
    if isinstance(source, Base):
        return str(source.name).lower().endswith(".rc")
    return bool(is_String(source)) and str(source).lower().endswith(".rc")


def is_resource(node: Node) -> bool:
    return isinstance(node, Base) and (node.name.endswith(".rc.o") or targets.builder_of(node) is _builder())


def offer_builder(env: Env) -> None:
    """Give `env.RES` to an environment that builds for Windows, and take it from one that no longer does."""
    binding, known = binding_of(env), env["BUILDERS"]
    if binding and binding.variant.os == "windows" and binding.toolchain is not HOST:
        if "RES" not in known:
            known["RES"] = _res
    elif known.get("RES") is _res:
        del known["RES"]


def _res(env: Env, target: Sequence[object] | None, source: Sequence[object], **named: object) -> list[Node]:
    """As the builder of SCons's mingw tool, it makes `app.o` of `app.rc`."""
    env, binding = env.Override(named), bound(env)
    with binding.entered():
        scripts = nodes.to_files(env, source)
        made = [binding.files.own_folder(each.dir).File(f"./{Path(each.name).stem}.o") for each in scripts]
        if target:
            made = builders.target_nodes(_builder(), env, target, scripts, force_suffix=False)
        pairs = zip(scripts, map(binding.build.place.target, made), strict=False)
        return _node_list([node for script, each in pairs for node in _compile(env, binding, script, each)])


def _compile(env: Env, binding: Binding, script: Node, target: Node | None = None) -> list[Node]:
    folder = binding.files.own_folder(script.dir)
    # The whole name is kept, so that app.rc does not collide with app.c.
    suffix = env.subst("$RCSUFFIX") if binding.toolchain is HOST else ""
    target = target or folder.File(f"./{script.name}{suffix or '.o'}")
    overrides = resource_macros.as_text(env, binding, target)
    if binding.toolchain is HOST:
        return list(env["BUILDERS"]["RES"](env, target, script, **overrides))
    beside = tuple(dict.fromkeys(nodes.repositories(folder)))
    overrides |= {
        "_CONDBUILD_RC_FOLDERS": [Argument("-I" + layer.get_path(env.fs.Top)) for layer in beside],
        "_BESIDE": beside,
    }
    if target.has_builder():
        # A second program may share the object. If it would make another one, SCons gives its usual error.
        commands = (
            each.subst("$RCCOM", SUBST_SIG, [target], target.sources)
            for each in (env.Override(overrides), targets.env_of(target) or env)
        )
        if len(set(commands)) == 1:
            return [target]
        script = target.sources[0]
    elif _is_utf_16(script):
        script = env.Command(f"./{script.name}.utf8", script, SCons.Action.Action(_to_utf_8, None))[0]
    return list(_builder()(env, [target], [script], **overrides))


@cache
def _builder() -> Builder:
    scanner = SCons.Scanner.ScannerBase(
        _scan,
        "resources",
        path_function=SCons.Scanner.FindPathDirs("CPPPATH"),
        recursive=lambda nodes: [node for node in nodes if node.name.lower().endswith(_SCANNED)],
    )
    action = SCons.Action.Action("$RCCOM", "$RCCOMSTR")
    builder: Builder = SCons.Builder.Builder(
        action=action, suffix=".o", source_scanner=scanner, emitter=_usable_in_any_link
    )
    return builder


def _usable_in_any_link(target: list[Node], source: list[Node], env: Env) -> tuple[list[Node], list[Node]]:
    targets.mark_as_shared(target[0])
    return target, source


def _scan(node: Node, env: Env, path: Sequence[Node]) -> list[Node]:
    """Every file that a script names: a resource may be of any type, so there is no list of keywords."""
    if not node.rexists():
        return []
    binding = bound(env)
    options = env.subst(f"$_CPPDEFFLAGS ${resource_macros.AS_FOR_C} $RCFLAGS")
    macros = [options, *binding.setup.project.defines(binding.variant).values()]
    names = [
        *map("".join, _FILE_NAME.findall(decode(node.rfile().get_contents()))),
        *_NAME_IN_MACRO.findall(" ".join(macros)),
    ]
    # windres looks in the current folder first, and its preprocessor does not look there at all.
    named = compiler_command.values(options.split(), Role.INCLUDE_FOLDER)
    further = (env.fs.Top.Dir(name) for name in [".", *named])
    places = [
        (node.dir, *env["_BESIDE"], *path),
        *(nodes.repositories(binding.files.own_folder(each)) for each in further),
    ]
    found = dict.fromkeys(
        find_file(re.sub(r"\\+", "/", name), folders) for name in dict.fromkeys(names) for folders in places
    )
    return [
        file
        for file in found
        if file is not None and not (file.is_derived() and file.name.endswith((".exe", ".dll")))
    ]


def _is_utf_16(script: Node) -> bool:
    path = os.path.join(source_folder(script.dir).abspath, script.name)
    if script.is_derived() or not os.path.isfile(path):
        return False
    with open(path, "rb") as file:
        return file.read(2) in UTF_16_MARKS


def _to_utf_8(target: list[Node], source: list[Node], env: Env) -> None:
    """Visual Studio saves resource scripts as UTF-16, which neither windres nor zig reads."""
    text = re.sub(r"#\s*pragma\s+code_page\(\w+\)", "", decode(source[0].get_contents()))
    Path(target[0].abspath).write_text("#pragma code_page(65001)\n#line 1\n" + text, encoding="utf-8")
