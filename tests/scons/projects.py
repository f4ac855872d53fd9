"""The pieces that the end-to-end tests build their projects from."""

import os
import re
from textwrap import dedent, indent

from tests.harness import EXE, need

TOOL = 'env = Environment()\nenv.Tool("condbuild")\n'
MAIN = "#include <stdio.h>\nconst char *word(void);\nint main(void) { puts(word()); return 0; }\n"
EMPTY_MAIN = "int main(void) { return 0; }\n"
MINGW = "x86_64-w64-mingw32-gcc"
ARM64 = "aarch64-linux-gnu-gcc"
PROGRAM = 'return env.Program("app", env.Glob("*.c"))'


def word(text, header=""):
    """A C file that gives MAIN its word."""
    return f'{header}const char *word(void) {{ return "{text}"; }}\n'


def in_place(body):
    return TOOL + dedent(body)


def matrix(body=PROGRAM, axes="", *, before="", after=""):
    """An SConstruct that runs `body` once for each variant."""
    function = "def build(env):\n" + indent(dedent(body), "    ")
    return f"{TOOL}{dedent(before)}\n{function}\nresults = env.Matrix(build, {axes})\n{dedent(after)}"


def commands(result):
    """The lines of a build that made something."""
    made = re.compile(r" -o |^\S*ar |^\S*ranlib |^Sharing | > |windres |zig (ar|rc|ranlib) |^(cl|link|lib) ")
    return [line for line in result.lines if made.search(line)]


def compiled(result):
    """The sources that a build compiled, once for each time."""
    sources = [line.split()[-1] for line in commands(result) if " -c " in line]
    by_msvc = re.findall(r"^cl .*? /c (\S+)", result.out, re.MULTILINE)
    return sorted(source.replace(os.sep, "/") for source in sources + by_msvc)


def output(tree, program, **options):
    """What a program prints, run as its path says that it must be."""
    runner = []
    if EXE:
        program = program.removesuffix(EXE) + EXE
    elif program.endswith(".exe"):
        runner = ["wine"]
    elif "linux-arm64" in program:
        runner = ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"]
    need(*runner[:1])
    return tree.run(*runner, tree / program, **options).out.strip()


def row(result, variant):
    """A variant's cells in the table at the end of a build."""
    (line,) = (line for line in result.lines if line.startswith(variant + "  "))
    return re.split(r"\s{2,}", line)


def one_message(result, *phrases):
    assert result.err.count("scons: ***") == 1, result.text
    for phrase in phrases:
        assert phrase in result.err, result.text
