"""Gets macros to a resource script as C gets them. windres would hand each `-D` to a further shell."""

from __future__ import annotations

import os
import re
from pathlib import Path

import SCons.Action
from SCons.Util import flatten

from ...toolchains.host import HOST
from ..environment import conventions
from ..environment.commands import words_of
from ..environment.literals import Argument, literal
from ..environment.programs import toolchain_of_rc
from ..internals import Env, Node, Operands
from ..state import Binding, bound

#: Has the script's `$_CPPDEFFLAGS`, where a header takes some of them.
AS_FOR_C = "_CONDBUILD_CPPDEFFLAGS"
_SAFE_IN_A_SHELL = re.compile(r"[\w.+-]*", re.ASCII)
# A value that starts with a backslash is no C: the script has escaped it for that shell.
_WITH_QUOTES = re.compile(r"""-D(\w+)=(?!\\)(.*["'].*)""", re.DOTALL)
_ESCAPE = re.compile(r"""\\(["?\\])""")


def as_text(env: Env, binding: Binding, target: Node) -> dict[str, object]:
    """The variables with which the macros reach `target` unchanged, where C's `-D` would not."""
    if conventions.is_msvc(env):
        return {}
    name = f"{target.name}.macros"
    path = os.path.join(target.dir.get_path(env.fs.Top), name)
    options = toolchain_of_rc(env).resource_macro_arguments(path)
    overrides: dict[str, object] = {AS_FOR_C: env.get("_CPPDEFFLAGS", "")}
    env, flags = env.Override(overrides), _of_flags(env)
    has_own = bool(options) and binding.toolchain is not HOST and bool(_of_script(env))
    if not has_own and all(map(_SAFE_IN_A_SHELL.fullmatch, flags.values())):
        return {}
    if not options:
        return {"_CONDBUILD_DEFINES": literal(f"-D{macro}={value}" for macro, value in flags.items())}
    header = target.dir.File(f"./{name}")
    if not header.has_builder():
        env.Command([header], [], SCons.Action.Action(_write_header, None, varlist=[AS_FOR_C]))
        env.Depends(target, header)
    if has_own:
        overrides["_CPPDEFFLAGS"] = _not_in_header
    return {**overrides, "_CONDBUILD_DEFINES": literal(options)}


def _of_flags(env: Env) -> dict[str, str]:
    binding = bound(env)
    kept = set(map(str, flatten(env.get("CONDBUILD_DEFINES", []))))
    defines = binding.setup.project.defines(binding.variant)
    return {name: _for_resources(value) for name, value in defines.items() if f"-D{name}={value}" in kept}


def _scripts_words(env: Env) -> list[str]:
    return words_of(env.Override({"_CONDBUILD_DEFINES": []}), f"${AS_FOR_C}")


def _of_script(env: Env) -> dict[str, str]:
    """Those that a shell would change."""
    matches = filter(None, map(_WITH_QUOTES.fullmatch, _scripts_words(env)))
    return {match[1]: _for_resources(match[2]) for match in matches}


def _for_resources(value: str) -> str:
    """A resource script has C's octal escapes, but not its escapes of `"` and `?`."""
    return _ESCAPE.sub(lambda match: f"\\{ord(match[1]):03o}", value)


def _not_in_header(target: Operands, source: Operands, env: Env, for_signature: bool) -> list[Argument | str]:
    words = [word for word in _scripts_words(env) if for_signature or not _WITH_QUOTES.fullmatch(word)]
    return [*literal(words), "$_CONDBUILD_DEFINES"]


def _write_header(target: list[Node], source: list[Node], env: Env) -> None:
    macros = _of_script(env) | _of_flags(env)
    # As with -D, a value ends with its line. The comment keeps a last backslash from continuing that.
    lines = (f"#define {macro} {value}".partition("\n")[0] + " /**/\n" for macro, value in macros.items())
    Path(target[0].abspath).write_bytes(os.fsencode("".join(lines)))
