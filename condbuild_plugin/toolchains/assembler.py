"""Hands the options of `as` through a compiler, which assembles for the target with the toolchain's flags."""

from __future__ import annotations

import re
from collections.abc import Sequence

# Whatever else stands in ASFLAGS, such as -I, -g or -march=, the compiler takes as it is.
_ONLY_FOR_AS = re.compile(
    r"--(?!target|sysroot|specs|param|std|config|no-default-config|verbose).+"
    r"|-(?:defsym.*|[WLRZJK]|a[cdghlmns]*(?:=.+)?)"
    r"|-m(?:relax-relocations|implicit-it|syntax|mnemonic|naked-reg|x86-used-note|big-obj|eabi=|sse-check"
    r"|sse2avx|branches-within|align-branch|verbose-error|no-verbose-error|no-warn-deprecated|regnames|any).*"
)
_TAKES_A_WORD = ("--defsym", "-defsym", "--MD", "--debug-prefix-map")
_WIDTHS = {"--32": "-m32", "--64": "-m64", "--x32": "-mx32"}


def through_compiler(options: Sequence[str]) -> list[str]:
    found: list[str] = []
    pending = iter(options)
    for option in pending:
        if option in _WIDTHS:
            found.append(_WIDTHS[option])
        elif option == "-Xassembler":
            found += [option, next(pending, "")]
        elif option.startswith("--defsym="):
            found.append(f"-Wa,--defsym,{option.partition('=')[2]}")
        elif option in _TAKES_A_WORD:
            found.append(f"-Wa,{option},{next(pending, '')}")
        else:
            found.append(f"-Wa,{option}" if _ONLY_FOR_AS.fullmatch(option) else option)
    return found
