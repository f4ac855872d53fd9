"""Writes the C projects that the build benchmarks run on."""

from __future__ import annotations

import random
from collections.abc import Sequence
from pathlib import Path

HEADERS = 20
_SYSTEM_HEADERS = ("stdio.h", "stdlib.h", "string.h", "math.h", "errno.h", "time.h")


def write_sources(
    root: Path, files: int, *, functions: int, flags: Sequence[str] = (), first_line: str = ""
) -> None:
    """`files` sources that each include about ten of the project's headers. One in ten tests a flag."""
    chance = random.Random(files)
    (root / "src").mkdir(parents=True)
    (root / "include").mkdir()
    for index in range(HEADERS):
        includes = "".join(f'#include "h{other}.h"\n' for other in chance.sample(range(index), min(index, 2)))
        (root / f"include/h{index}.h").write_text(f"#pragma once\n{includes}int h{index}(int);\n")
    # The bare-metal compiler may have no C library.
    system = "".join(f"#if __has_include(<{h}>)\n#include <{h}>\n#endif\n" for h in _SYSTEM_HEADERS)
    for index in range(files):
        text = first_line + (system if functions else "")
        text += "".join(f'#include "h{header}.h"\n' for header in chance.sample(range(HEADERS), 3))
        if flags and index % 10 == 0:
            text += f"#ifdef {flags[index // 10 % len(flags)].upper()}\nint optional{index} = 1;\n#endif\n"
        text += f"int data{index} = {index};\n"
        text += "".join(_function(f"f{index}_{number}", chance) for number in range(functions))
        text += "int main(void) { return 0; }\n" * (index == 0)
        (root / f"src/f{index}.c").write_text(text)


def edit(root: Path) -> None:
    """Change one source, so that its object changes too."""
    source = root / "src/f1.c"
    text = source.read_text()
    source.write_text(f"{text}int edit{len(text)} = 1;\n")


def _function(name: str, chance: random.Random) -> str:
    cases = "".join(
        f"        case {case}: sum += (v[i] ^ {chance.randrange(999)}u) * (sum >> {case + 1}); break;\n"
        for case in range(6)
    )
    return (
        f"unsigned {name}(unsigned *v, int n) {{\n    unsigned sum = {chance.randrange(999)};\n"
        f"    for (int i = 0; i < n; i++) {{\n        switch (v[i] % 7) {{\n{cases}        }}\n"
        f"        for (int j = 0; j < i; j++) v[j] = v[j] * {chance.randrange(3, 999)}u + sum;\n    }}\n"
        "    return sum;\n}\n"
    )


def condbuild_script(axes: str, flags: str, builder: str = "Program") -> str:
    return f"""\
env = Environment(CCFLAGS={flags!r}, CPPPATH=["include"])
env.Tool("condbuild", toolchains={{"board": {{"when": "none", "prefix": "arm-none-eabi-"}}}})
env.Matrix(lambda env: env.{builder}("work", env.Glob("src/*.c")), {axes})
"""


def configuring_script(options: str, axes: str | None) -> str:
    """Without `axes`, it knows nothing of condbuild."""
    ending = f'env.Tool("condbuild")\nenv.Matrix(build, {axes})' if axes else "build(env)"
    return f"""\
def build(env):
    conf = env.Configure(config_h="include/config.h")
    conf.CheckCHeader("unistd.h")
    env = conf.Finish()
    env.Library("work", env.Glob("src/*.c"))

env = Environment(CCFLAGS={[*options.split(), "-MMD"]}, CPPPATH=["include"])
{ending}
"""


def handwritten_script(variants: int) -> str:
    return f"""\
base = Environment()
for level in range({variants}):
    folder = f"by-hand/{{level}}"
    VariantDir(folder, ".", duplicate=False)
    env = base.Clone(CPPDEFINES={{"LEVEL": level}}, CPPPATH=[f"{{folder}}/include"])
    env.Program(f"{{folder}}/work", Glob(f"{{folder}}/src/*.c"))
"""


def cmake_script(flag_sets: Sequence[Sequence[str]], *, links: bool = False, configures: bool = False) -> str:
    """All flag sets in one project, so that Ninja sees the whole graph as SCons does."""
    text = "cmake_minimum_required(VERSION 3.18)\nproject(work C)\nfile(GLOB sources src/*.c)\n"
    text += "include_directories(include)\nadd_compile_options(-O2)\n"
    if configures:
        text += "include(CheckIncludeFile)\ncheck_include_file(unistd.h HAVE_UNISTD_H)\n"
        text += 'file(CONFIGURE OUTPUT config.h CONTENT "#cmakedefine HAVE_UNISTD_H 1")\n'
        text += "include_directories(${CMAKE_BINARY_DIR})\n"
    for index, flags in enumerate(flag_sets):
        defines = " ".join(f"{flag.upper()}=1" for flag in flags)
        text += f"add_executable(work{index} " if links else f"add_library(work{index} STATIC "
        text += "${sources})\n"
        text += f"target_compile_definitions(work{index} PRIVATE {defines})\n"
    return text
