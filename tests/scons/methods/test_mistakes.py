"""A method that is called with the wrong arguments says so at the script's line."""

import pytest

from tests.scons.projects import TOOL, one_message


@pytest.mark.parametrize(
    ("call", "phrase"),
    [
        ("env.Matrix(lambda env: env.Matrix(print))", "cannot be called inside a matrix"),
        ("env.Matrix(lambda: None)", "give it one parameter"),
        ('env.Matrix(["a", "b"])', "takes one script or one function"),
        ('env.Matrix("missing")', "cannot find the script missing"),
        ("env.Match(True)", "a condition is a string, not True"),
        ('env.Run("log", "app", "-v")', "needs a list of arguments"),
        ('env.Run("log", [])', "needs a program"),
        ('env.Release("app", [1])', "takes files and folders, not 1"),
        ('env.Imports(["a.inko", "b.inko"])', "takes one entry"),
    ],
)
def test_one_message(tree, call, phrase):
    one_message(tree.write({"SConstruct": TOOL + call}).scons(status=2), "SConstruct:3", phrase)
