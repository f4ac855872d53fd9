"""A selection as a file for Make or CMake to include. What would not stay text there is refused."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Collection, Mapping, Sequence

from ..core.errors import CondbuildError, shown

_BANNER = "# Written by `condbuild list`. Do not edit.\n"
_RENAME = "rename the file, leave it out with a rule, or read --format json or --format null"

# Rules split names at spaces and expand patterns, and recipes hand `$<` to the shell with no quotes.
_NOT_IN_MAKE_NAME = re.compile(r"""[\x00-\x20\x7f"$%&'()*:;<=>?[\\\]`{|}]|\A[-#@~]""")
_NOT_IN_VALUE = re.compile(r"[\r\n]")
# CMake reads these as its own syntax, or its generators pass them on with no quotes.
_NOT_IN_CMAKE_NAME = re.compile(r'[\x00-\x1f"%:;?[\\\]|]|\$[(<]|\$\w*\{|@[\w/.+-]+@|\A~')
# A value that is one whole shell operator, such as `|` or `2>&1`, goes to the shell with no quotes too.
_NOT_IN_CMAKE_VALUE = re.compile(r"[\r\n#]|\$\(|\\\Z|\A(?:<<?|>>?|\|\|?|&&|[&12]>|2>&1|1>&2)\Z")
# CMake expands lists several times over, but evaluates generator expressions just before the last.
_CMAKE_LATE = {"$<": "$<1:$><", ";": "\\$<SEMICOLON>"}


def make(paths: Sequence[str], defines: Mapping[str, str]) -> str:
    """Sets CONDBUILD_SOURCES, and CONDBUILD_DEFINES to `-D` options that are quoted for a recipe's shell."""
    _check_names(paths, _NOT_IN_MAKE_NAME, "Make")
    for macro, value in defines.items():
        if found := _NOT_IN_VALUE.search(value):
            raise _bad_value(macro, found[0], "Make")
    options = [shlex.quote(f"-D{macro}={value}") for macro, value in defines.items()]
    return _BANNER + _assign("CONDBUILD_SOURCES", paths) + _assign("CONDBUILD_DEFINES", options)


def cmake(paths: Sequence[str], defines: Mapping[str, str], strings: Collection[str]) -> str:
    """Sets CONDBUILD_SOURCES and CONDBUILD_DEFINES. `strings` are the macros that are C strings of ours."""
    _check_names(paths, _NOT_IN_CMAKE_NAME, "CMake")
    definitions = [f"{m}={_cmake_value(m, value, string=m in strings)}" for m, value in defines.items()]
    return _BANNER + _set("CONDBUILD_SOURCES", paths) + _set("CONDBUILD_DEFINES", definitions)


def _assign(variable: str, words: Sequence[str]) -> str:
    # Backslashes are plain text to Make, except before a '#'.
    escaped = (re.sub(r"(?<!\\)(\\*)#", r"\1\1\\#", word).replace("$", "$$") for word in words)
    return " \\\n  ".join([f"{variable} :=", *escaped]) + "\n"


def _set(variable: str, items: Sequence[str]) -> str:
    escaped = (re.sub(r'["$@\\]', r"\\\g<0>", item) for item in items)
    return f"set({variable}\n" + "".join(f'  "{item}"\n' for item in escaped) + ")\n"


def _cmake_value(macro: str, value: str, *, string: bool) -> str:
    if string:
        # The same string to a compiler, in a spelling that CMake leaves alone.
        return re.sub(r"[#$;[\]]", lambda found: f"\\{ord(found[0]):03o}", value)
    if found := _NOT_IN_CMAKE_VALUE.search(value):
        raise _bad_value(macro, found[0], "CMake")
    if value.count("[") != value.count("]"):
        raise _bad_value(macro, max("[]", key=value.count), "CMake")
    return re.sub(r"\$<|;", lambda found: _CMAKE_LATE[found[0]], value)


def _check_names(paths: Sequence[str], refused: re.Pattern[str], tool: str) -> None:
    for path in paths:
        if found := refused.search(os.path.splitdrive(path)[1]):
            raise CondbuildError(
                f"{tool} cannot express the file name {shown(path)}, because of its {shown(found[0])}",
                hint=_RENAME,
            )


def _bad_value(macro: str, text: str, tool: str) -> CondbuildError:
    return CondbuildError(
        f"{tool} cannot express the value of {macro}, because of its {shown(text)}",
        hint="declare its flag with `string = true` under [flags]: a C string can hold anything",
    )
