"""The first SConstruct of a project, fitted to the C and C++ sources that are there."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Sequence
from contextlib import chdir
from dataclasses import dataclass
from importlib.resources import files
from itertools import chain, count
from string import Template

from ..core.dialect import decode
from ..core.errors import CondbuildError
from ..core.includes import Include, in_source
from ..core.variant import Variant
from ..project import paths
from ..project.headers import start_of
from ..project.project import Project
from ..project.selector import Selector

_USUAL = ("c", "cc", "cpp", "cxx")
_RARE = ("C", "c++", "S")
_NOT_CODE = re.compile(r"""//.*|/\*(?s:.*?)\*/|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'""")
_MAIN = re.compile(r"\bmain\s*\([^(){};]*\)[^(){};]*\{")
_ASIDE = re.compile(r"test|example|sample|bench|demo|tool|fuzz|cmakefiles", re.IGNORECASE)
_MATH = {Include(name, is_quoted=False) for name in ("math.h", "tgmath.h")}


@dataclass(frozen=True)
class Starter:
    #: The SConstruct, and a hello where the project has no `main`, by their paths.
    files: dict[str, str]
    #: The files that have a `main` too, and that the SConstruct leaves out.
    other_programs: Sequence[str] = ()
    #: Whether it makes a program of each source that is put into `tests/`.
    builds_tests: bool = False


def template(name: str) -> str:
    return files(__package__).joinpath("templates", name).read_text("utf-8")


def for_folder(folder: str) -> Starter:
    with chdir(folder):
        project = Project.at(".")
        found = [path for path in sorted(paths.glob(project, "**")) if _extension(path) in (*_USUAL, *_RARE)]
        texts = {path: decode(start_of(path)) for path in found}
        mains = [path for path in found if _MAIN.search(_NOT_CODE.sub(" ", texts[path]))]
        others = _other_programs(project, mains)
        extensions = [each for each in (*_USUAL, *_RARE) if each in _USUAL or each in map(_extension, found)]
        names = "*.{" + ",".join(extensions) + "}"
        hello = _unused("hello")
        # Tests that are there may need a framework, and must not fail the first build.
        builds_tests = not any(path.startswith("tests/") for path in found)
        lines = []
        if includes := [name for name in ("include", "inc", "src") if os.path.isdir(name)]:
            lines.append(f"env.Append(CPPPATH={json.dumps(includes)})")
        if any(_MATH.intersection(in_source(text)) for text in texts.values()):
            lines.append('env.Append(LIBS=env.When("unix", ["m"]))')
        lines += _finding_sources(names, others, None if found else hello, builds_tests=builds_tests)
        program = _unused("app")
        if builds_tests:
            lines += _building_tests(names)
    script = Template(template("SConstruct.in")).substitute(
        lines="\n    ".join(lines), program=_quoted(program)
    )
    written = {"SConstruct": script, **({} if mains else {f"{hello}/hello.c": template("hello.c")})}
    return Starter(written, others, builds_tests)


def settings(*, builds_tests: bool) -> str:
    """The text of a `condbuild.toml`."""
    return Template(template("condbuild.toml.in")).substitute(off="" if builds_tests else "# ")


def _finding_sources(
    names: str, others: Sequence[str], hello: str | None, *, builds_tests: bool
) -> list[str]:
    pattern = _quoted(f"**/{names}")
    if hello:
        # It gives way to the first real source, which will most likely bring a `main` of its own.
        return [
            "# The hello is built until there is a source outside its folder.",
            f'sources = env.Glob({pattern}, exclude=["{hello}/**", "tests/**"]) or env.Glob("{hello}/*.c")',
        ]
    # A character that a pattern or SCons would read in its own way is matched by "?".
    excluded = [re.sub(r"[^\w./+ -]", "?", path) for path in others] + (["tests/**"] if builds_tests else [])
    if not excluded:
        return [f"sources = env.Glob({pattern})"]
    return [
        "# Each of these has a main of its own.",
        f"other_programs = [{', '.join(map(_quoted, excluded))}]",
        f"sources = env.Glob({pattern}, exclude=other_programs)",
    ]


def _building_tests(names: str) -> list[str]:
    return [
        "# Each source in tests/ is a program for `condbuild test`. It takes what it needs from the library.",
        f'if tests := env.Glob("tests/{names}"):',
        '    library = env.StaticLibrary("tests/tested", sources)',
        "    for test in tests:",
        "        env.Program([test, library])",
    ]


def _other_programs(project: Project, mains: Sequence[str]) -> list[str]:
    """All but the likeliest. Those for other platforms stay: `main_windows.c` beside `main_linux.c`."""
    selector = Selector(project)
    sources = selector.sources.read(mains)
    try:
        here = [source for source in sources if selector.decide(source, Variant.host()).selected]
    except CondbuildError:  # the first build reports it
        here = sources
    ranked = sorted(
        here, key=lambda s: (bool(_ASIDE.search(s.path)), not s.name.startswith("main"), s.path.count("/"))
    )
    return sorted(source.path for source in ranked[1:])


def _extension(path: str) -> str:
    return os.path.splitext(path)[1][1:]


def _unused(name: str) -> str:
    """A program cannot have the name of a folder of objects, and nothing is written into a user's folder."""
    names = chain([name], (f"{name}{number}" for number in count(2)))
    return next(each for each in names if not os.path.lexists(each))


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
