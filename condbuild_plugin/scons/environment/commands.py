"""Makes SCons's command lines refer to variables of our own, which hold the variant's flags.

So a script may replace CCFLAGS or CPPDEFINES whenever it likes, and on the host with nothing asked for the
commands stay SCons's own. None of this depends on the variant, and it is never undone.
"""

from __future__ import annotations

import re
from collections.abc import Callable

import SCons.Script

from ...toolchains.base import GccLike
from ..internals import Env, Operands, printing, script
from ..internals.values import is_list
from . import literals
from .command_text import OURS, CommandText, as_written
from .literals import Escape, literal

#: In a script's own `$CC $CFLAGS $CCFLAGS $_CCCOMCOM`, the variant's flags can come only after the script's.
_LATE_FLAGS = "$_CONDBUILD_LATE_CCFLAGS "
#: Parts of commands, and the variable of ours that follows each. `Append` may make a list of such a part, and
#: in a list's item SCons takes a space for a letter. So the space is in a further variable.
_FOLLOWERS = {"_CPPDEFFLAGS": "_CONDBUILD_DEFINES", "_LIBFLAGS": "_CONDBUILD_LINKFLAGS"}
_COMPILER = r"\$(?:SH)?(?:CC|CXX)\b"
_COMPILE = (
    (_COMPILER, r"$( $_CONDBUILD_LAUNCHER $) \g<0> $_CONDBUILD_CCFLAGS"),
    (r"\$_CCCOMCOM\b", "$_CONDBUILD_CCCOMCOM"),
)
# The link flags follow $_LIBFLAGS, which a script's own command and MSVC's have too.
_WITHOUT_LIBFLAGS = (r"\A(?!.*_LIBFLAGS).*", r"\g<0> $_CONDBUILD_LINKFLAGS")
#: For each variable, the places in it and what stands there afterwards. The first must be there.
_ROUTES = {
    **dict.fromkeys(("CCCOM", "SHCCCOM", "CXXCOM", "SHCXXCOM"), _COMPILE),
    "ASPPCOM": ((_COMPILER, r"\g<0> $_CONDBUILD_CCFLAGS"), (r"\$ASPPFLAGS\b", "$_CONDBUILD_ASPPFLAGS")),
    "ASCOM": ((r"\$ASFLAGS\b", "$_CONDBUILD_ASFLAGS"),),
    "_CCCOMCOM": ((r"\A", _LATE_FLAGS),),
    **{name: ((r"\Z", f"${{{ours}_SPACED}}"),) for name, ours in _FOLLOWERS.items()},
    "LINKCOM": (_WITHOUT_LIBFLAGS,),
    "LDMODULECOM": (_WITHOUT_LIBFLAGS,),
    "SHLINKCOM": ((r"\Z", " $_CONDBUILD_SHLINKFLAGS"), _WITHOUT_LIBFLAGS),
}
# What an option decides: of two that decide the same, the later one counts.
_SUBJECT = re.compile(
    r"[-/](O)|-(g)(?!cc)|[-/][DU](\w+)|-[fmW](?:no-)?([^=,]+)(?:=|$)|--?(std|target|sysroot)="
)

Generator = Callable[[Operands, Operands, Env, bool], object]


def routed(name: str, value: object) -> object:
    """A variable's value with our variables in it."""
    if name in _FOLLOWERS and is_list(value) and not any("_CONDBUILD_" in str(item) for item in value):
        return type(value)([*value, f"${_FOLLOWERS[name]}"])
    if name not in _ROUTES or not isinstance(value, str) or value.find(OURS) >= 0:
        return value
    if not re.search(_ROUTES[name][0][0], value, re.DOTALL):
        return value
    for place, replacement in _ROUTES[name]:
        value = re.sub(place, replacement, value, count=1, flags=re.DOTALL)
    return CommandText(value)


def install() -> None:
    """A printed command can be pasted, and `--debug=explain` quotes one as the script knows it."""
    printing.quote_printed_words(literals.as_printed)
    if "explain" in SCons.Script.GetOption("debug"):
        script.change_explanations(as_written)


def route(env: Env) -> None:
    for name in _ROUTES:
        value = env.get(name)
        if (new := routed(name, value)) is not value:
            env[name] = new
    for ours in _FOLLOWERS.values():
        if f"{ours}_SPACED" not in env:
            env[f"{ours}_SPACED"] = f" ${ours} "
    common = env.get("_CCCOMCOM", "")
    standard = common.replace(_LATE_FLAGS, "") if isinstance(common, str) else "$_CCCOMCOM"
    if env.get("_CONDBUILD_CCCOMCOM") != standard:
        env["_CONDBUILD_CCCOMCOM"] = standard
    if "ESCAPE" in env and not isinstance(env["ESCAPE"], Escape):
        env["ESCAPE"] = Escape(env["ESCAPE"], for_cmd=env.get("PLATFORM") == "win32")


def late_flags(target: Operands, source: Operands, env: Env, for_signature: bool) -> list[object]:
    """The variant's flags, but for those that the script's would overrule in a standard command."""
    suffix = getattr(source[0], "suffix", "") if source else ""
    own = {".c": "$CFLAGS", ".cpp": "$CXXFLAGS", ".cc": "$CXXFLAGS"}.get(suffix, "$CFLAGS $CXXFLAGS")
    decided = set(map(_subject, words_of(env, f"{own} $CCFLAGS", target, source))) - {None}
    return [flag for flag in env["_CONDBUILD_CCFLAGS"] if _subject(str(flag)) not in decided]


def assembler_flags(toolchain: GccLike, variable: str) -> Generator:
    """ASFLAGS or ASPPFLAGS for a compiler, unless the script has an assembler of its own."""

    def generate(target: Operands, source: Operands, env: Env, for_signature: bool) -> object:
        given = words_of(env, f"${variable}", target, source)
        is_compiler = variable == "ASPPFLAGS" or "-x assembler" in str(env.get("AS"))
        handed_on = toolchain.assembler_options(given) if is_compiler else given
        return f"${variable}" if handed_on == given else literal(handed_on)

    return generate


def words_of(env: Env, text: str, target: object = None, source: object = None) -> list[str]:
    """The arguments that some variables give a command."""
    return literals.arguments(env.subst_list(text, 0, target, source)[0])


def _subject(flag: str) -> str | None:
    match = _SUBJECT.match(flag)
    return match[match.lastindex or 0] if match else None
