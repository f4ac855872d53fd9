"""One script, built in a copy or under `env.Matrix`."""

from textwrap import dedent

import pytest

from tests.copies.projects import APP
from tests.scons.projects import matrix

both_ways = pytest.mark.parametrize("way", ["copy", "matrix"])


def build(tree, way, body, *arguments, **options):
    """`body` uses `env`. Under `condbuild build`, `arguments` go to the script."""
    script = matrix(body) if way == "matrix" else "env = Environment()\n" + dedent(body)
    if not (tree / "SConstruct").exists() or (tree / "SConstruct").read_text() != script:
        tree.write({"SConstruct": script})
    return tree.condbuild("build", "-Q", "--", *arguments, **options)


def printed(tree, way, body, *arguments):
    build(tree, way, body, *arguments)
    return tree.run(tree / APP).out
