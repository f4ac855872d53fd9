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
        pattern = _quoted("**/*.{" + ",".join(extensions) + "}")
        hello = _unused("hello")
        if not found:
            # It gives way to the first real source, which will most likely bring a `main` of its own.
            lines = [
                "# The hello is built until there is a source outside its folder.",
                f"everything = {pattern}",
                f'sources = env.Glob(everything, exclude="{hello}/**") or env.Glob(everything)',
            ]
        elif others:
            # A character that a pattern or SCons would read in its own way is matched by "?".
            excluded = ", ".join(_quoted(re.sub(r"[^\w./+ -]", "?", path)) for path in others)
            lines = [
                "# Each of these has a main of its own.",
                f"other_programs = [{excluded}]",
                f"sources = env.Glob({pattern}, exclude=other_programs)",
            ]
        else:
            lines = [f"sources = env.Glob({pattern})"]
        arguments = [_quoted(_unused("app")), "sources"]
        if includes := [name for name in ("include", "inc", "src") if os.path.isdir(name)]:
            arguments.append(f"CPPPATH={json.dumps(includes)}")
        if any(_MATH.intersection(in_source(text)) for text in texts.values()):
            arguments.append('LIBS=env.When("unix", ["m"])')
    script = Template(template("SConstruct.in")).substitute(
        sources="\n    ".join(lines), arguments=", ".join(arguments)
    )
    return Starter(
        {"SConstruct": script, **({} if mains else {f"{hello}/hello.c": template("hello.c")})}, others
    )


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
