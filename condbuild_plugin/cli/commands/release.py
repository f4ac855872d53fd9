"""Build each variant's archive into dist/, with the libraries that its programs load.

The archives are those of [release] in condbuild.toml, and of env.Release in the script:

  [release]
  name = "app"
  version = "1.2"
  files = { "" = ["README.md"], bin = ["out/app"] }

With no variant named, those of the matrix are built. What follows -- goes to scons.
"""

from __future__ import annotations

import argparse
import os

from ...core.errors import CondbuildError, shown
from ...goals.release import Archives
from ...project.settings import FILE_NAME
from ...project.settings.release import EXAMPLE
from .. import driver, invocation

#: `main` puts what follows `--` into `options.passed_on`.
PASSES_ON = True


def configure(parser: argparse.ArgumentParser) -> None:
    invocation.add_words(parser, takes_paths=False)
    driver.add_options(parser)


def run(options: argparse.Namespace) -> int:
    if others := [word for word in options.arguments if "=" not in word]:
        raise CondbuildError(
            f"release takes only variables such as os=windows, not {shown(others[0])}",
            hint=f"list the files under [release] in {FILE_NAME}",
        )
    reached = driver.Driver(options, options.passed_on).reach(Archives())
    if reached.status:
        return reached.status
    if None in reached.results:  # under -i, the status of SCons is 0
        raise CondbuildError("the build has failed, so nothing is released", hint="mend the errors above")
    archives = sorted(path for paths in reached.results for path in paths or ())
    if reached.results and not archives:
        raise CondbuildError(
            "there is nothing to release", hint=f"give {FILE_NAME} a {EXAMPLE}, or call env.Release"
        )
    for archive in archives:
        print(os.path.relpath(archive))
    return 0
