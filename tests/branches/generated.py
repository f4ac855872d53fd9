"""Seeded projects full of conditionals, and what real preprocessors make of every variant of them."""

import random
import re
import subprocess
from itertools import product

COMPILERS = {
    "linux-amd64": "gcc",
    "linux-arm64": "aarch64-linux-gnu-gcc",
    "windows-amd64": "x86_64-w64-mingw32-gcc",
}
SETTINGS = f"""
[axes]
board = ["f4", "h7"]

[flags]
fast = {{}}
tls = {{ default = true }}
level = {{ values = ["1", "2", "3"] }}

[matrix]
variants = {list(COMPILERS)}
"""
ATOMS = [
    *("defined(_WIN32)", "defined __linux__", "defined(__aarch64__)", "__x86_64__", "defined(__APPLE__)"),
    *("__SIZEOF_LONG__ == 8", "defined(NDEBUG)", "defined(FAST)", "TLS", "BOARD_H7", "defined(BOARD_F4)"),
    *("LEVEL > 1", "LEVEL == 1", "(LEVEL + 1) % 2", "LEVEL - 2u > 5", "AT_LEAST(LEVEL, 3)"),
]
DERIVED = ["HAVE_A", "HAVE_B", "WIDTH"]
SUFFIXES = {"": "", "_linux": "linux-", "_windows": "windows-", "_arm64": "-arm64", "_d_fast": "+fast"}


class Generated:
    """Each branch holds a mark with its file and line. That of a branch with an #error ends in `_error`."""

    def __init__(self, seed):
        self.chance = random.Random(seed)
        self.files = {"condbuild.toml": SETTINGS}
        self.sources = {}
        # A macro that the project defines nowhere might come from the system, and has no one right plan.
        unused = ["#ifdef _AIX", *(f"#define {macro} 1" for macro in DERIVED), "#endif"]
        self.header("config.h", ["#define AT_LEAST(x, n) ((x) >= n)", *unused], defines=True)
        self.header("util.h", ['#include "config.h"'], defines=False)
        for number in range(3):
            suffix = self.chance.choice(list(SUFFIXES)) if number else ""
            name = f"part{number}{suffix}.c"
            self.sources[name] = SUFFIXES[suffix]
            self.files[name] = self.text(name, ['#include "config.h"'], defines=number == 2)

    def header(self, name, lines, defines):
        guard = name.upper().replace(".", "_")
        self.files[name] = (
            self.text(name, [f"#ifndef {guard}", f"#define {guard}", *lines], defines) + "#endif\n"
        )

    def text(self, name, lines, defines):
        for _ in range(3 if defines else 2):
            self.conditional(name, lines, defines, depth=0)
        return "\n".join(lines) + "\n"

    def conditional(self, name, lines, defines, depth):
        chance = self.chance
        for keyword in ["if", *["elif"] * chance.randrange(2), *["else"] * chance.randrange(2)]:
            lines.append("#else" if keyword == "else" else f"#{keyword} {self.condition(name, 2)}")
            fails = depth and chance.random() < 0.08
            lines += [f"mark:{name}:{len(lines)}{'_error' * bool(fails)}", *["#error no"] * bool(fails)]
            if defines and chance.random() < 0.7:
                macro = chance.choice(DERIVED)
                value = chance.choice(["1", "2", "LEVEL", "1 + TLS", None])
                lines += [f"#undef {macro}", *([f"#define {macro} {value}"] if value else [])]
            if name.endswith(".c") and chance.random() < 0.2:
                lines.append('#include "util.h"')
            if depth < 2 and chance.random() < 0.3:
                self.conditional(name, lines, defines, depth + 1)
        lines.append("#endif")

    def condition(self, name, depth):
        chance = self.chance
        if depth and chance.random() < 0.4:
            return f"({self.condition(name, depth - 1)} {chance.choice(['&&', '||'])} {self.condition(name, depth - 1)})"
        if name != "config.h" and chance.random() < 0.35:
            atom = chance.choice(["defined({})", "{}", "{} * 2 == 4"]).format(chance.choice(DERIVED))
        else:
            atom = chance.choice(ATOMS)
        return f"!({atom})" if chance.random() < 0.3 else atom

    def try_all(self, folder):
        """For each variant's name, the files and the marks that it compiles."""
        reached = {}
        for platform, compiler in COMPILERS.items():
            lines = []
            for mode, board, fast, level, tls in product(
                ("", "-release"), ("f4", "h7"), (0, 1), range(4), (0, 1)
            ):
                name = f"{platform}{mode}+board-{board}{'+fast' * fast}"
                name += ("", "+level", "+level-2", "+level-3")[level] + "+tls" * tls
                macros = {"NDEBUG": int(bool(mode)), "FAST": fast, "LEVEL": level, "TLS": tls}
                macros |= {"BOARD_F4": int(board == "f4"), "BOARD_H7": int(board == "h7")}
                lines.append(f'variant "{name}"')
                for source in (source for source, needed in self.sources.items() if needed in name):
                    lines += (f"#undef {macro}" for macro in (*macros, *DERIVED, "CONFIG_H", "UTIL_H"))
                    lines += (f"#define {macro} {value}" for macro, value in macros.items() if value)
                    lines += [f"mark:{source}", f'#include "{source}"']
            command = [compiler, "-E", "-P", "-w", "-fno-diagnostics-show-caret", "-xc", "-"]
            output = subprocess.run(
                command, input="\n".join(lines), cwd=folder, capture_output=True, text=True
            ).stdout
            for part in output.split('variant "')[1:]:
                reached[part.partition('"')[0]] = frozenset(re.findall(r"mark:(\S+)", part))
        return reached


def can_cover(wanted, sets, most):
    """Whether so many of the sets, or fewer, hold all that is wanted."""
    if not wanted or not most:
        return not wanted
    useful = {each & wanted for each in sets}
    useful = [each for each in useful if not any(each < other for other in useful)]
    rarest = min(wanted, key=lambda item: sum(item in each for each in useful))
    return any(can_cover(wanted - each, useful, most - 1) for each in useful if rarest in each)
