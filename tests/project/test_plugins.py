"""The least that a plugin needs, and its mistakes."""

import pytest

from condbuild_plugin import CondbuildError, Dialect, Variant, hookimpl, select
from condbuild_plugin.project.project import Project


class Empty:
    pass


class Misdeclared:
    @hookimpl
    def condbuild_pre_build(self, no_such_argument):
        pass


@pytest.mark.parametrize(
    ("plugin", "phrase"),
    [
        (Empty, "the plugin 'Empty' is a class"),
        (Misdeclared(), "the plugin 'Misdeclared' has a bad hook"),
        ("fails_on_import", "the plugin 'fails_on_import' cannot be loaded"),
    ],
)
def test_one_that_cannot_be_added(tree, plugin, phrase):
    tree.write({"fails_on_import.py": "1 / 0"})
    with pytest.raises(CondbuildError, match=phrase):
        Project.at(".", {"plugins": [plugin]})


class Plain(Dialect):
    name = "plain"
    extensions = (".pl",)


class WithDialect:
    @hookimpl
    def condbuild_dialects(self):
        return [Plain()]


def test_a_dialect_needs_only_a_name_and_extensions(tree):
    tree.write({"a.pl": "// condbuild: false"})
    assert select(["a.pl"], Variant("linux", "amd64"), settings={"plugins": [WithDialect()]})[0].selected
