"""Layouts that are not ours get the rules that describe them."""

LINUX = ["DLinux.cpp", "a-linux.c", "b.linux.c", "g-linux[1].c", "linux/f.c", "linux/h.c", "linux_e.c"]
WINDOWS = ["DWin32.cpp", "a-windows.c", "b.windows.c", "c_win.c", "g-win[1].c", "win32/f.c", "win32_e.c"]
ORDINARY = ["Machine.c", "Winch.c", "alone-linux.c", "darwinian.c", "js/a.c", "tile/windows/a.c", "twin.c"]


def notes(tree):
    found = tree.condbuild("check", "os=linux,windows", "--format=json").json()
    return [each for each in found if each["code"] == "other-layout"]


def test_the_rules_in_the_notes_select_what_the_names_mean(tree):
    everything = sorted([*LINUX, *WINDOWS, *ORDINARY, "c_mac.c"])
    tree.write(dict.fromkeys(everything, "int x;\n"))
    assert tree.condbuild("list", ".", "**/*.c", "os=linux").lines == everything
    rules = [note["hint"].partition("condbuild.toml: ")[2] for note in notes(tree)]
    tree.write({"condbuild.toml": "\n".join(["[rules]", *rules])})
    assert tree.condbuild("list", "os=linux").lines == sorted(LINUX + ORDINARY)
    assert tree.condbuild("list", "os=windows").lines == sorted(WINDOWS + ORDINARY)
    assert not notes(tree)


def test_a_file_with_a_condition_or_a_plain_name_gets_no_note(tree):
    tree.write({"a-linux.c": "// condbuild: linux\n", "a-mac.c": "", "a-win.c": ""})
    tree.write({"condbuild.toml": 'plain = ["a-mac.c"]'})
    assert [note["path"] for note in notes(tree)] == ["a-win.c"]
