"""Build an SCons project for each variant, without changing its scripts.

Each variant is built by its own scons, in a copy of the project under build/<variant>/. With no variant
named, those are the [matrix] of condbuild.toml, or else this machine. What follows -- goes to scons:

  condbuild build os=linux,windows -j4 -- debug=1 tests

If the script calls env.Matrix, this just runs scons.
"""

from __future__ import annotations

import argparse
import os
import subprocess
import sys

from ...core.errors import CondbuildError, shown
from ...project import request, scripts, settings
from .. import invocation

#: `main` puts what follows `--` into `options.passed_on`.
PASSES_ON = True

_SWITCHES = {
    ("-k", "--keep-going"): "go on after a failure",
    ("-c", "--clean"): "remove what was built",
    ("-n", "--dry-run"): "print the commands, and run none",
    ("-Q",): "print no progress messages of SCons",
    ("-s", "--silent"): "print only warnings and errors",
}


def configure(parser: argparse.ArgumentParser) -> None:
    invocation.add_words(parser, takes_paths=False)
    parser.add_argument(
        "-j", "--jobs", type=int, metavar="N", help="run N commands at once, over all variants together"
    )
    for names, text in _SWITCHES.items():
        parser.add_argument(*names, dest="switches", action="append_const", const=names[0], help=text)


def run(options: argparse.Namespace) -> int:
    from ...copies.processes import matrix
    from ...project.script_text import ScriptText

    if options.jobs is not None and options.jobs < 1:
        raise CondbuildError(f"-j needs a number above 0, not {options.jobs}")
    root = settings.find_root(".")
    ours = [word for word in options.arguments if "=" in word]
    arguments = [
        *os.environ.get("SCONSFLAGS", "").split(),
        *(options.switches or ()),
        *([f"-j{options.jobs}"] if options.jobs else ()),
        *(word for word in options.arguments if "=" not in word),
        *options.passed_on,
    ]
    script = scripts.sconstruct(root)
    if script is None and not any(word.startswith(("-f", "--file", "--sconstruct")) for word in arguments):
        raise CondbuildError(
            f"there is no SConstruct in {root}",
            hint="run this in an SCons project, or start one with `condbuild init`",
        )
    for_matrix = [*ours, *(f"d={flag}" for flag in options.flags), *arguments]
    if script and ScriptText(root, [script]).plans_variants():
        return _run_scons(root, for_matrix)
    _refuse_others(ours, root)
    options.arguments = ours
    call = invocation.Invocation(options, takes_paths=False)
    variants = call.variants(use_matrix=True)
    call.warn_of_mistakes([], variants)
    try:
        return matrix.build(
            call.selector,
            variants,
            call.request,
            arguments,
            jobs=options.jobs or 1,
            launch_folder=os.getcwd(),
            may_call_matrix=True,
        )
    except matrix.ScriptHasMatrixError:
        return _run_scons(root, for_matrix)


def _refuse_others(variables: list[str], root: str) -> None:
    from ...core.spelling import near_miss
    from ...project.project import Project

    known = request.spellings(Project.at(root).settings)
    for variable in variables:
        if (name := variable.partition("=")[0]) not in known:
            meant = near_miss(name, known)
            raise CondbuildError(
                f"unknown variable {shown(name + '=')}",
                hint=(f"did you mean {meant}=? " if meant else "")
                + f"The project's own variables go after --, as in: condbuild build -- {variable}",
            )


def _run_scons(root: str, arguments: list[str]) -> int:
    command = [sys.executable, "-P", "-m", "SCons", *arguments]
    environ = {name: value for name, value in os.environ.items() if name != "SCONSFLAGS"}
    environ[request.FROM_BUILD_COMMAND] = os.path.realpath(root)
    os.chdir(root)
    if os.name != "nt":
        os.execve(sys.executable, command, environ)
    return subprocess.call(command, env=environ)
