"""The report on branches against the bare preprocessors, and a plan for a large tree against its budget."""

from __future__ import annotations

import json
import random
import shlex
import tempfile
from pathlib import Path

from .measure import JOBS, Row, best, measure, row, scons

_PLATFORMS = ["linux-amd64", "linux-arm64", "windows-amd64"]
_MACROS = ("_WIN32", "__linux__", "__aarch64__", "NDEBUG", "PATH_MAX", "HAVE_ZLIB")
_DERIVED = 30
_SCRIPT = """\
env = Environment(tools=["default", "condbuild"])
env.Matrix(lambda env: env.Object(env.Glob("part*/*.c"), CPPPATH=["include"]))
"""


def run() -> list[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        write_tree(root, flags=8, files=200)
        measure([*scons(), "compile_commands.json"], root)
        commands = [["condbuild", "branches", f"-j{JOBS}"], preprocessors(root)]
        ours, theirs = best([[measure(command, root) for command in commands] for _ in range(3)])
    with tempfile.TemporaryDirectory() as scratch:
        write_tree(Path(scratch), flags=40, files=5000)
        plan = measure(["condbuild", "matrix", "--cover", "--branches"], Path(scratch), repeat=3)
    return [
        row("`branches`, 3 variants of 200 files", "the preprocessors", ours, theirs),
        ("plan 5,000 files, 20,000 branches, 40 flags", "budget", plan.seconds, 10.0, plan.megabytes, 500.0),
    ]


def preprocessors(root: Path) -> list[str]:
    """A command that runs every compile with -E, and throws the output away."""
    lines = []
    for database in root.glob("build/*/compile_commands.json"):
        for entry in json.loads(database.read_text()):
            words = entry["arguments"]
            words[words.index("-o") + 1] = "/dev/null"
            lines.append(shlex.join([*words, "-E"]) + "\n")
    (root / "commands.txt").write_text("".join(lines))
    return ["xargs", "-a", "commands.txt", "-L1", f"-P{JOBS}", "env"]


def write_tree(root: Path, *, flags: int, files: int) -> None:
    """Each file has four branches of its own, on flags, platforms, and macros that a header derives."""
    chance = random.Random(0)
    names = [f"flag{number}" for number in range(flags)]
    given = [*(name.upper() for name in names), *_MACROS]
    derived = [f"HAVE_{number}" for number in range(_DERIVED)]

    def condition(macros: list[str]) -> str:
        a, b, c = (chance.choice(("", "!")) + f"defined({macro})" for macro in chance.sample(macros, 3))
        return chance.choice((a, a, f"{a} && {b}", f"{a} || {b}", f"{a} && ({b} || {c})"))

    declared = "".join(f"{name} = {{}}\n" for name in names)
    (root / "condbuild.toml").write_text(f"[flags]\n{declared}[matrix]\nvariants = {_PLATFORMS}\n")
    (root / "SConstruct").write_text(_SCRIPT)
    (root / "include").mkdir()
    config = "".join(f"#if {condition(given)}\n#define {macro} 1\n#endif\n" for macro in derived)
    errors = "".join(f"#if FLAG{n} && FLAG{n + 1}\n#error not both\n#endif\n" for n in (0, 2, 4))
    system = "".join(f"#include <{name}.h>\n" for name in ("limits", "stdio", "stdlib", "string"))
    (root / "include/config.h").write_text(
        f"#ifndef CONFIG_H\n#define CONFIG_H\n{system}{config}{errors}#endif\n"
    )
    for number in range(files):
        a, b, c = (condition([*given, *derived]) for _ in range(3))
        header = f"// condbuild: {chance.choice(names)}\n" * (number % 10 == 0)
        suffix = chance.choice((*[""] * 8, "_linux", "_windows"))
        path = root / f"part{number % 50}" / f"file{number}{suffix}.c"
        path.parent.mkdir(exist_ok=True)
        code = "".join(f"int f{number}_{n}(int x) {{ return x * {n}; }} /* a line */\n" for n in range(25))
        text = f"#if {a}\n{code}#if {b}\n{code}#endif\n#elif {c}\n{code}#else\n{code}#endif\n"
        path.write_text(f'{header}#include "config.h"\n{text}')
