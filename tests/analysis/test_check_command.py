"""`condbuild check` as people and CI run it: formats, silencing and plugins."""

import re
import shlex

import pytest

from tests.harness import REPOSITORY

GAP = {
    "condbuild.toml": '[matrix]\nos = ["linux", "darwin", "windows"]\narch = "arm64"\n',
    "src/poll_linux.c": "",
    "src/poll_windows.c": "",
}


def test_text_is_like_a_compilers(tree):
    result = tree.write(GAP).condbuild("check", status=1)
    assert result.lines == [
        "src/poll_linux.c:1: error: none of poll_linux.c, poll_windows.c is selected on darwin-arm64 [gap]",
        "  variants: darwin-arm64",
        "  hint: add a file for each, or a _default one",
    ]
    assert result.err == "condbuild: 1 error and 0 notes in 2 files, against 3 variants\n"


@pytest.mark.host("posix")
def test_a_name_cannot_forge_a_line_or_an_annotation(tree):
    tree.write({"sub/a,b:%\n::error::x_windwos.c": ""})
    result = tree.condbuild(
        "check", "--format", "github", status=1, cwd="sub", env={"GITHUB_WORKSPACE": str(tree.root)}
    )
    [line] = result.lines
    place = "file=sub/a%2Cb%3A%25%0A%3A%3Aerror%3A%3Ax_windwos.c,line=1,title=suspicious-name"
    assert line.startswith(f"::error {place}::_windwos is not a suffix")
    assert "%0Ahint: did you mean _windows?" in line
    assert tree.condbuild("check", status=1).lines[0].startswith("sub/a,b:%\\n::error::x_windwos.c:1: error")


def test_notes_do_not_bury_errors(tree):
    tree.write({f"x{number}_linux.c": "// condbuild: linux" for number in range(9)})
    few = tree.condbuild("check", "--format", "github")
    assert [line.split()[0] for line in few.lines] == ["::notice"] * 5
    assert "--notes all prints 4 more" in few.err
    assert tree.condbuild("check", "--notes", "all").out.count(": note: ") == 9


def test_silence_takes_both_code_and_path(tree, ask, monkeypatch):
    tree.write({"condbuild.toml": '[silence]\n"vendor/**" = ["suspicious-name"]'})
    tree.write({"vendor/z/a_windwos.c": "// condbuild: kittens", "src/a_windwos.c": ""})
    monkeypatch.chdir("src")
    assert [(each["code"], each["path"]) for each in ask("check")] == [
        ("unknown-tag", "../vendor/z/a_windwos.c"),
        ("suspicious-name", "a_windwos.c"),
    ]


def test_silence_refuses_an_unknown_code(tree):
    tree.write({"condbuild.toml": '[silence]\n"**" = ["gaps"]'})
    assert "did you mean 'gap'?" in tree.condbuild("check", status=2).err


def test_the_plugin_in_the_docs(tree):
    page = (REPOSITORY / "docs/reference/checks.md").read_text()
    [plugin] = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    settings = 'plugins = ["house"]\nsilence = { "old/" = ["winsock-elsewhere"] }\n' + GAP["condbuild.toml"]
    text = "\n#include <winsock2.h>\n"
    tree.write({"house.py": plugin, "condbuild.toml": settings})
    tree.write(dict.fromkeys(["net.c", "io_windows.c", "old/net.c"], text))
    [found] = tree.condbuild("check", "--format", "json", status=1).json()
    assert (found["code"], found["path"], found["line"]) == ("winsock-elsewhere", "net.c", 2)
    assert found["variants"] == ["linux-arm64", "darwin-arm64"]


@pytest.mark.parametrize(
    ("check", "words"),
    [
        ('Check("mine", lambda survey: 1 / 0)', "the check 'mine' failed: ZeroDivisionError"),
        ('Check("mine", lambda survey: ["oops"])', "the check 'mine' gave 'oops'"),
        ('Check("My Code", list)', "bad code 'My Code'"),
        ("len", "must return a list of Check"),
    ],
)
def test_a_faulty_plugin_is_one_message(tree, check, words):
    plugin = f"from condbuild_plugin import Check\ndef condbuild_checks(): return [{check}]"
    tree.write({"house.py": plugin, "condbuild.toml": 'plugins = ["house"]'})
    assert words in tree.condbuild("check", status=2).err


def test_a_condition_past_solving_is_refused(tree):
    """Eleven pigeons in ten holes."""
    holes, pigeons = range(10), range(11)
    placed = ["(" + " or ".join(f"p{p}h{h}" for h in holes) + ")" for p in pigeons]
    apart = [f"not (p{p}h{h} and p{q}h{h})" for h in holes for p in pigeons for q in range(p)]
    tree.write({"a.c": "".join(f"// condbuild: {clause}\n" for clause in placed + apart)})
    assert "a.c: its condition is too intricate" in tree.condbuild("check", status=2).err


def test_the_pre_commit_hooks_command(tree):
    [entry] = re.findall(r"entry: (.*)", (REPOSITORY / ".pre-commit-hooks.yaml").read_text())
    assert "[gap]" in tree.write(GAP).run(*shlex.split(entry), status=1).out


@pytest.mark.parametrize("command", ["check", "grid"])
def test_an_empty_shard_is_refused(tree, command):
    assert "no variant is left" in tree.write(GAP).condbuild(command, "shard=9/9", status=2).err


def test_a_pattern_that_matches_nothing_is_a_note(tree):
    settings = 'plain = ["gone.c"]\n[rules]\n"src/{win,nt}/**" = "windows"\n"src/wni/**" = "windows"\n'
    result = tree.write({"condbuild.toml": settings, "src/win/a.c": ""}).condbuild(
        "check", "--format", "json"
    )
    assert [(each["code"], each["line"]) for each in result.json()] == [
        ("unused-pattern", 1),
        ("unused-pattern", 4),
    ]
