"""Which of a script's lines ask about this machine, and which of its switches names the target."""

import pytest

from condbuild_plugin.project.host_questions import HostQuestions, Switch


def asking(text, target="windows", axis="os", host="linux"):
    return HostQuestions({"SConstruct": text}, axis, host, target)


@pytest.mark.parametrize(
    ("line", "names_target"),
    [
        ('if sys.platform == "win32": pass', True),
        ('if os.name == "nt": pass', True),
        ("if platform.system() in ('Darwin', 'Windows'): pass", True),
        ('if env.get("PLATFORM") == "posix": pass', False),
        ('if sys.platform.startswith("linux"): pass', False),
        ("from sys import argv, platform", False),
        ('if sys.platform == "darwin": pass', None),
        ('# if sys.platform == "win32":', None),
        ("print(sys.platform)", None),
        ("cpu = os.uname().machine", None),
    ],
)
def test_a_question_counts_if_the_target_would_answer_otherwise(line, names_target):
    question = asking(f"import sys\n{line}\n").question()
    assert (question and question.names_target) is names_target
    assert question is None or question.place == "SConstruct:2"


def test_the_question_with_a_branch_for_the_target_is_named():
    assert asking('a = sys.platform\nb = os.name == "nt"').question().text == "os.name"


@pytest.mark.parametrize(
    ("text", "declared", "wanted"),
    [
        ("", [Switch(["flavour"], "x11", ["x11", "osx", "win64"])], "flavour=win64"),
        ("", [Switch(["a_os"], "None", ["linux", "win32"]), Switch(["os"], "", ["linux", "win"])], "os=win"),
        ('x = "Windows"\nif env["to"] == "mingw": pass', [Switch(["to"], "linux")], "to=mingw"),
        ('ARGUMENTS.get("port", sys.platform) == "win32" or os.name == "nt"', [], "port=win32"),
        ('("to", sys.platform, "")\nx = "Windows"', [Switch(["to"], "linux")], "to=win32"),
        ('ARGUMENTS["OS"]', [], "OS=windows"),
        ("", [Switch(["--target-os"], "None")], "--target-os=windows"),
        ("", [Switch(["platform"], "linux", ["linux", "darwin"])], "platform=None"),
        ("", [Switch(["system"], "False"), Switch(["libdir"], "/usr/lib/x86_64-linux-gnu")], None),
        ("", [Switch(["platform"], "gl", ["gl", "vulkan"]), Switch(["cc"], "", ["none", "msvc"])], None),
    ],
)
def test_the_switch_and_its_value(text, declared, wanted):
    asker = asking(text)
    switch = asker.switch(declared, [])
    assert (switch and f"{switch.names[0]}={asker.value(switch)}") == wanted


def test_a_switch_is_answered_by_an_alias_or_by_its_default():
    asker = asking("")
    assert asker.is_answered(Switch(["platform", "p"]), ["p=windows"])
    assert asker.is_answered(Switch(["platform"], "win32"), [])
    assert not asker.is_answered(Switch(["platform"]), ["platform_tools=1", "arch=x86_64"])


def test_a_switch_for_the_architecture():
    asker = asking("", "arm64", "arch", "amd64")
    assert asker.value(asker.switch([Switch(["bits"], "", ["", "x86_64", "aarch64"])], [])) == "aarch64"
    assert asker.switch([Switch(["arch"], "native")], []) is None
