"""The command's help, and the mistakes that end it before any work."""

import re

import pytest

import condbuild_plugin
from condbuild_plugin.cli.main import main


def run(capsys, *arguments):
    try:
        status = main(arguments)
    except SystemExit as stop:  # argparse
        status = stop.code
    return status, *capsys.readouterr()


def test_help_names_the_commands_and_variables_and_is_an_error_unasked(capsys):
    status, text, err = run(capsys, "--help")
    assert (status, err) == (0, "")
    assert {"build", "list", "check", "doctor", "os", "arch"} <= set(re.findall(r"(?m)^ +(\w+)", text))
    assert run(capsys) == (2, "", text)


def test_the_version(capsys):
    assert re.fullmatch(r"condbuild \d+\.\d+\.\d+\n", run(capsys, "--version")[1])


def test_public_names_are_listed_although_they_load_late():
    assert set(condbuild_plugin.__all__) <= set(dir(condbuild_plugin))


@pytest.mark.parametrize(
    ("command", "phrase"),
    [
        ("build", "there is no SConstruct"),
        ("build -j0", "-j needs a number above 0"),
        ("branches -j0", "'0' is not a number from 1 up"),
        ("branches --fail-under much", "'much' is not"),
        ("list --no-such", "unknown option '--no-such'"),
        ("list v_backend=go", "V backend 'go'"),
        ("list tags=a/b", "bad tag 'a/b'"),
        ("list d=and", "part of the condition grammar"),
        ("init a.c", "a.c"),
    ],
)
def test_a_mistake_is_named(tree, capsys, command, phrase):
    tree.write({"a.c": ""})
    status, out, err = run(capsys, *command.split())
    assert (status, out) == (2, "")
    assert phrase in err
    assert tree.files() == {"a.c"}
