"""Build an SCons project for each variant, without changing its scripts.

Each variant is built by its own scons, in a copy of the project under build/<variant>/. With no variant
named, those are the [matrix] of condbuild.toml, or else this machine. What follows -- goes to scons:

  condbuild build os=linux,windows -j4 -- debug=1 tests

If the script calls env.Matrix, this just runs scons.
"""

from __future__ import annotations

import argparse

from .. import driver, invocation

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
    driver.add_options(parser)
    driver.add_watch_option(parser)
    for names, text in _SWITCHES.items():
        parser.add_argument(*names, dest="switches", action="append_const", const=names[0], help=text)


def run(options: argparse.Namespace) -> int:
    targets = [word for word in options.arguments if "=" not in word]
    for_scons = [*(options.switches or ()), *targets, *options.passed_on]
    project = driver.Driver(options, for_scons)
    return project.watch(lambda _: project.build()) if options.watch else project.build(may_exec=True)
