"""CC and its fellows: the toolchain's programs, unless the script's own compiler builds for the variant."""

from __future__ import annotations

import os
import re
import shlex
import shutil
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from SCons.Util import CLVar, flatten

from ...core.variant import platform_of
from ...toolchains import output
from ...toolchains.base import BINARY_TOOLS, GccLike, cxx_beside
from ...toolchains.host import HOST_COMPILERS
from ...toolchains.programs import locate
from ..internals import Env, Operands, tools
from ..state import Binding, bound
from . import changes
from .commands import words_of
from .literals import Argument, SignatureOnly, literal
from .spawn import environment_of

#: The values of CC and its fellows that name the toolchain's programs.
_OURS = "_CONDBUILD_PROGRAMS"
#: The script's values that do not count for this variant.
_SET_ASIDE = "_CONDBUILD_SET_ASIDE"

_ROLES = {"CC": "cc", "CXX": "cxx", "AR": "ar", "RANLIB": "ranlib", "RC": "rc"}
_BINUTILS = ("AR", "RANLIB", "RC")
_DRIVERS = {"SHCC": "$CC", "SHCXX": "$CXX", "LINK": "$SMARTLINK", "SHLINK": "$LINK"}
_ASSEMBLER = "$CC $_CONDBUILD_CCFLAGS -c -x assembler"
#: What SCons's own tools put there, on one host or another.
_SCONSS = {
    "CC": HOST_COMPILERS,
    "CXX": ("g++", "c++", "CC", "$CC"),
    "AR": ("ar", "lib"),
    "RANLIB": ("ranlib",),
    "RC": ("rc", "windres"),
    "AS": ("as", "gas", "ml"),
    "LINK": ("$SMARTLINK", "link"),
    **{name: (value,) for name, value in _DRIVERS.items() if name != "LINK"},
}
_ANOTHER_OF_THEM = re.compile(r"\$\{?(SMARTLINK|(SH)?(CC|CXX|LINK)|AR)\b")
_FLAGS = {
    "CC": "$CFLAGS $CCFLAGS $CPPFLAGS",
    "CXX": "$CXXFLAGS $CCFLAGS $CPPFLAGS",
    "SHCC": "$SHCFLAGS $SHCCFLAGS $CPPFLAGS",
    "SHCXX": "$SHCXXFLAGS $SHCCFLAGS $CPPFLAGS",
    "LINK": "$LINKFLAGS",
    "SHLINK": "$SHLINKFLAGS",
}
_ABOUT_SOURCES = re.compile(r"-(?:std=|[DUI])[\w=+./-]+|-ansi")
_CXX_DRIVER = re.compile(r"^(?!-).*\+\+(-[\w.]+)?(\.exe)?$")
_BARE_NAME = re.compile(r"[\w+.-]+")


class _Program(changes.OfVariant):
    """To a script, a command that a shell can run. In SCons's commands, `words` stand for it."""

    words: Sequence[object] = ()


def has_own_compiler(env: Env) -> bool:
    """Whether the environment has a compiler, or at least one that the script chose and has to answer for."""
    compiler = env.subst("$CC")
    return bool(compiler) and (compiler not in HOST_COMPILERS or env.WhereIs(compiler) is not None)


def is_toolchains(env: Env, name: str) -> bool:
    """Whether a variable such as CC names the toolchain's program, rather than a script's or a plugin's."""
    return bool(env.get(name) == env.get(_OURS, {}).get(name, False))


def has_scons_default(env: Env, name: str) -> bool:
    return name not in env or env[name] in ("", *_SCONSS[name])


def set_aside(env: Env) -> Mapping[str, str]:
    found: Mapping[str, str] = env.get(_SET_ASIDE, {})
    return found


def apply(env: Env, binding: Binding) -> None:
    """Name the programs of a toolchain other than the host's, also in place of an earlier one's."""
    toolchain = binding.found_toolchain
    ours = _of_toolchain(env, binding)
    earlier = env.get(_OURS, {})
    values = {
        name: value
        for name, value in ours.items()
        if has_scons_default(env, name) or is_toolchains(env, name)
    }
    for name in earlier.keys() - values.keys():
        if isinstance(env.get(name), str) and earlier[name] in env[name]:
            values[name] = env[name].replace(earlier[name], ours[name])
    if has_scons_default(env, "AS"):
        values["AS"] = _ASSEMBLER
    changes.assign(env, values | {_OURS: ours})
    env["_CONDBUILD_RC_FILES"] = _resource_files
    tools.expand_specially(env, _expansions)
    # A table or a plugin was written for this variant, and a compiler that the script named before was not.
    enforce(env, may_keep_own=bool(earlier) or toolchain is None or toolchain.is_found)


def _of_toolchain(env: Env, binding: Binding) -> dict[str, str]:
    toolchain = binding.found_toolchain
    ours: dict[str, str] = {name: changes.OfVariant(value) for name, value in _DRIVERS.items()}
    for name, role in _ROLES.items():
        if name != "RC" or binding.variant.os == "windows":
            # A custom command that says $CC must fail, rather than build for the host.
            missing = changes.OfVariant(f"no-toolchain-for-{platform_of(binding.variant).name}")
            ours[name] = _program(env, toolchain, role, binding.setup.project.root) if toolchain else missing
    return ours


def name_binary_tools(env: Env, binding: Binding) -> None:
    """Set $OBJCOPY, $STRIP and $SIZE. A script's own stay, but for a plain `strip`, which is the host's."""
    toolchain, root = binding.found_toolchain, binding.setup.project.root
    values: dict[str, object] = {}
    for role in BINARY_TOOLS:
        now = env.get(role.upper(), role)
        if now == role or isinstance(now, _Program):
            missing = f"no-toolchain-for-{platform_of(binding.variant).name}"
            values[role.upper()] = _program(env, toolchain, role, root) if toolchain else missing
    changes.assign(env, values)


def enforce(env: Env, *, may_keep_own: bool = True) -> None:
    """`env["CC"] = "clang"` is meant for the host, so it holds only if that builds for the variant."""
    ours = env.get(_OURS, {})
    own = [
        name for name in ours if env.get(name) != ours[name] and not _builds_on_ours(env, name, ours[name])
    ]
    if not own:
        return
    kept = _kept(env, own, may_keep_own=may_keep_own)
    if "CC" in kept:
        _complete_own(env, bound(env))
    for name in own:
        if name not in kept:
            _overrule(env, name, ours[name])


def holds(env: Env, name: str) -> bool:
    """Whether `enforce` would leave the script's value of a variable as it is."""
    ours = env.get(_OURS, {}).get(name)
    return ours is None or _builds_on_ours(env, name, ours) or name in _kept(env, [name], may_keep_own=True)


def _kept(env: Env, own: Sequence[str], *, may_keep_own: bool) -> set[str]:
    """Of the variables that the script has set, those that hold. Its compiler brings its binutils along."""
    binding, kept = bound(env), set()
    if may_keep_own and not (binding.variant.toolchain or binding.setup.request.toolchain):
        kept = {name for name in own if name in _FLAGS and _suits(env, name, binding)}
    is_wrapped = env["CC"] != env[_OURS]["CC"] and "CC" not in own
    if "CC" in kept or is_wrapped:
        kept.update(_BINUTILS)
    return kept


def _overrule(env: Env, name: str, ours: str) -> None:
    if name == "CC" or not has_scons_default(env, name):
        changes.assign(env, {_SET_ASIDE: {**set_aside(env), name: env.subst(f"${name}")}})
    _keep_options(env, name)
    changes.overrule(env, name, "$CXX" if _links_cxx(env, name) else ours)


def _links_cxx(env: Env, name: str) -> bool:
    """`LINK="g++"` is how a program in C gets the runtime for a library in C++."""
    if name not in ("LINK", "SHLINK") or not any(map(_CXX_DRIVER.search, words_of(env, f"${name}"))):
        return False
    binding = bound(env)
    toolchain = binding.found_toolchain
    return toolchain is not None and toolchain.missing("cxx", binding.setup.project.root) is None


def _keep_options(env: Env, name: str) -> None:
    """In `CC="gcc -std=c99 -DX"`, the options say how the sources are to be read on any platform."""
    flags = {"CC": "CFLAGS", "CXX": "CXXFLAGS"}.get(name)
    if flags and (options := [word for word in words_of(env, f"${name}") if _ABOUT_SOURCES.fullmatch(word)]):
        changes.assign(env, {flags: CLVar(options) + CLVar(env.get(flags, ""))})


def platform_of_compiler(env: Env, name: str, *, is_known: bool = False) -> output.Output:
    """What the compiler in a variable builds for, with its flags. One that `is_known` is seldom asked."""
    options = choosing_options(env, name, "$_CONDBUILD_CCFLAGS")
    if is_known and not output.may_leave_the_default(options):
        return output.Output()
    binding, command = bound(env), [*command_in(env, name), *options]
    return output.of_compiler(command, binding.variant, environment_of(env), binding.setup.project.root)


def choosing_options(env: Env, name: str, before: str) -> list[str]:
    """Of some flags and then the script's for a compiler, those that have a say in its platform."""
    return output.choosing_options(_plain_words(env, f"{before} {_FLAGS[name]}"))


def command_in(env: Env, name: str) -> list[str]:
    """The words of a variable such as CC, with the program where the environment finds it."""
    program, *arguments = words_of(env, f"${name}") or [""]
    return [_located(env, program) or program, *arguments]


def _plain_words(env: Env, value: object, within: tuple[str, ...] = ()) -> Iterator[str]:
    """Flags, without those that a function gives: it may need a file that is not built yet."""
    for item in flatten([value]):
        if isinstance(item, Argument):
            yield str(item)
        for word in item.split() if isinstance(item, str) else ():
            if not (reference := re.fullmatch(r"\$\{?(\w+)\}?", word)):
                yield word if "$" not in word else _with_texts(env, word)
            elif reference[1] not in within:
                yield from _plain_words(env, env.get(reference[1]), (*within, reference[1]))


def _with_texts(env: Env, word: str) -> str:
    """As in --target=$TRIPLE."""
    return re.sub(r"\$\{?(\w+)\}?", lambda m: text if isinstance(text := env.get(m[1]), str) else m[0], word)


def _located(env: Env, program: str) -> str | None:
    """`WhereIs` would take a path with a space for a program and its argument."""
    return program if os.path.dirname(program) else program and env.WhereIs(program)


def _program(env: Env, toolchain: GccLike, role: str, root: str) -> _Program:
    path, *arguments = toolchain.command(role)
    if os.path.dirname(path) or not env.WhereIs(path):
        path = locate(path, root) or path
    program = _Program((subprocess.list2cmdline if os.name == "nt" else shlex.join)([path, *arguments]))
    # The signature has no folder, so that checkouts share a CacheDir; the '@' keeps SCons from finding and
    # hashing the program, since its identity is in the signature already.
    first = path if _BARE_NAME.fullmatch(path) else Argument(path, os.path.basename(path) + "@")
    words: list[object] = [first, *literal(arguments)]
    if role not in ("cc", "cxx"):  # theirs is among the flags, where it serves a compiler that a script wraps
        identity = partial(toolchain.identity, [role], root)
        words.append(SignatureOnly(identity, bound(env).run.only_in_signatures))
    program.words = words
    return program


def _expansions(env: Env) -> dict[str, object]:
    names = (*_ROLES, *map(str.upper, BINARY_TOOLS))
    return {name: value.words for name in names if isinstance(value := env.get(name), _Program)}


def toolchain_of_rc(env: Env) -> GccLike:
    """Whose options `$RC` takes. A script's own is taken for a windres."""
    return (bound(env).found_toolchain if is_toolchains(env, "RC") else None) or GccLike()


def _resource_files(target: Operands, source: Operands, env: Env, for_signature: bool) -> list[str]:
    return toolchain_of_rc(env).resource_arguments("$SOURCE", "$TARGET")


def _builds_on_ours(env: Env, name: str, ours: str) -> bool:
    """As in "ccache " + env["CC"], LINK="$CXX" or LINK=env["CXX"]."""
    value = env.get(name, "")
    text = value if isinstance(value, str) else " ".join(map(str, flatten([value])))
    compilers = [env[_OURS]["CC"], env[_OURS]["CXX"]] if name in _DRIVERS else []
    return any(f" {each} " in f" {text} " for each in (ours, *compilers)) or bool(
        _ANOTHER_OF_THEM.search(text)
    )


def wraps_ours(env: Env, value: object) -> bool:
    """Whether a value has one of the toolchain's compilers among further words."""
    ours = env.get(_OURS, {})
    return any(
        value != ours[each] and f" {ours[each]} " in f" {value} " for each in ours.keys() & {"CC", "CXX"}
    )


def _suits(env: Env, name: str, binding: Binding) -> bool:
    made = platform_of_compiler(env, name)
    toolchain = binding.found_toolchain
    if (toolchain is None or toolchain.is_last_resort) and not has_scons_default(env, name):
        # There is no better one, and we cannot tell that this one is wrong.
        return not made.contradicts(binding.variant) and made.os in (None, "none", binding.variant.os)
    return made.is_for(binding.variant)


def _complete_own(env: Env, binding: Binding) -> None:
    """The script's compiler gets its own C++ compiler, so that no program mixes two runtimes."""
    words = words_of(env, "$CC")
    cxx = [word if word.startswith("-") else cxx_beside(word) for word in words]
    renamed = [new for old, new in zip(words, cxx, strict=True) if new != old]
    if is_toolchains(env, "CXX") and renamed and shutil.which(_located(env, renamed[0]) or ""):
        changes.assign(env, {"CXX": " ".join(f'"{word}"' if " " in word else word for word in cxx)})
    if binding.found_toolchain is None:
        changes.assign(env, {name: name.lower() for name in ("AR", "RANLIB") if is_toolchains(env, name)})
