"""One script in the three forms that a command must build."""

from textwrap import dedent

from tests.scons.projects import in_place, matrix


def unedited(body):
    return "env = Environment()\n" + dedent(body)


ALL = [unedited, matrix, in_place]
