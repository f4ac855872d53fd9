import pytest

from condbuild_plugin.cli.main import main
from condbuild_plugin.dialects.inko import imports as inko_imports

PROGRAM = {
    "app/main.inko": """\
        import std.stdio (Stdout)
        import extern "m"
        import sys.linux (self as sys) if linux
        import sys.mac (self as sys) if mac
        import foo if kittens
        """,
    "app/sys/linux.inko": "import sys.shared\nimport sys.fast if amd64 and release\n",
    "app/sys/mac.inko": "import sys.shared\n",
    "app/sys/shared.inko": "import main\nimport sys.shared\n",
    "app/sys/fast.inko": "",
    "app/unused.inko": "import a if not b",
}
ON_LINUX = ["app/main.inko", "app/sys/linux.inko", "app/sys/shared.inko"]
ON_MAC = ["app/main.inko", "app/sys/mac.inko", "app/sys/shared.inko"]


def test_follows_imports_through_cycles_for_each_variant(tree):
    tree.write(PROGRAM)
    words = ["os=linux,mac", "arch=amd64", "mode=debug,release", "-d", "kittens"]
    assert tree.condbuild("imports", "app/main.inko", *words, "--format", "json").json() == {
        "linux-amd64-debug+kittens": ON_LINUX,
        "linux-amd64-release+kittens": sorted([*ON_LINUX, "app/sys/fast.inko"]),
        "darwin-amd64-debug+kittens": ON_MAC,
        "darwin-amd64-release+kittens": ON_MAC,
    }


def test_text_for_one_variant_and_for_the_matrix(tree):
    tree.write({**PROGRAM, "condbuild.toml": '[matrix]\nvariants = ["darwin-arm64", "freebsd-amd64"]'})
    assert tree.condbuild("imports", "app/main.inko", "os=linux").lines == ON_LINUX
    assert tree.condbuild("imports", "app/main.inko", "--matrix").lines == [
        "darwin-arm64:",
        *(f"  {path}" for path in ON_MAC),
        "freebsd-amd64:",
        "  app/main.inko",
    ]


def test_a_module_behind_a_false_condition_is_never_opened(tree):
    tree.write({**PROGRAM, "app/sys/mac.inko": "# Not yet.\nimport a if not mac\n"})
    assert tree.condbuild("imports", "app/main.inko", "os=linux").lines == ON_LINUX
    result = tree.condbuild("imports", "app/main.inko", "os=linux,mac", status=2)
    assert result.out == ""
    assert result.err.splitlines() == [
        "condbuild: error: app/sys/mac.inko:2: bad import: expected a tag, found 'not'",
        "    import a if not mac",
        "                ^",
        "  hint: Inko has no 'not': write one import for each platform that needs the module",
    ]


def test_a_missing_module_names_the_import(tree):
    tree.write({"main.inko": "\nimport net.sokcet if mac\n", "lib/net/socket.inko": ""})
    assert tree.condbuild("imports", "main.inko", "-I", "lib", "os=mac", status=2).err.splitlines() == [
        "condbuild: error: main.inko:2: the module 'net.sokcet' was not found",
        "    import net.sokcet if mac",
        "           ^",
        "  hint: did you mean 'net.socket'? (looked for net/sokcet.inko, lib/net/sokcet.inko)",
    ]


@pytest.fixture
def imports(tree, capsys):
    """Runs the command in this process: its lines, or its message."""

    def run(*arguments, status=0):
        assert main(["imports", *arguments]) == status
        output = capsys.readouterr()
        return output.err if status else output.out.splitlines()

    return run


def test_the_first_folder_that_has_a_module_wins(tree, imports):
    tree.write({"main.inko": "import a\nimport b\nimport c\n", "a.inko": "", "c.inko/x": ""})
    tree.write(dict.fromkeys(["z \xe9/a.inko", "z \xe9/b.inko", "y/b.inko", "y/c.inko"], ""))
    assert imports("main.inko", "-I", "z \xe9/", "-Iy") == [
        "a.inko",
        "main.inko",
        "y/c.inko",
        "z \xe9/b.inko",
    ]


def test_a_file_is_listed_once_however_it_is_spelled(tree, imports):
    tree.write({"main.inko": "import a", "a.inko": "import main"})
    assert imports("./main.inko", "-I", str(tree.root)) == ["./main.inko", "a.inko"]


def test_a_module_looks_in_its_own_src_first(tree, imports, monkeypatch):
    tree.write({"src/util.inko": "", "src/tool/cli.inko": "import util", "test/test_a.inko": "import util"})
    tree.write({"src/main.inko": "import pkg", "dep/src/pkg.inko": "import util", "dep/src/util.inko": ""})
    assert imports("src/tool/cli.inko") == ["src/tool/cli.inko", "src/util.inko"]
    assert imports("test/test_a.inko") == ["src/util.inko", "test/test_a.inko"]
    assert imports("src/main.inko", "-Idep/src") == ["dep/src/pkg.inko", "dep/src/util.inko", "src/main.inko"]
    monkeypatch.chdir("src/tool")
    assert imports("cli.inko") == ["../util.inko", "cli.inko"]


@pytest.mark.parametrize("entry", ["src/main.inko", "app/main.inko", "main.inko"])
def test_a_library_never_gets_the_programs_module_of_the_same_name(tree, imports, entry):
    tree.write({entry: "import lib", entry.replace("main", "util"): ""})
    tree.write({"inc/lib.inko": "import util", "inc/util.inko": ""})
    assert imports(entry, "-Iinc") == sorted(["inc/lib.inko", "inc/util.inko", entry])


def test_inside_src_the_search_path_comes_before_the_entrys_folder(tree, imports):
    tree.write({"src/tool/cli.inko": "import util", "src/tool/util.inko": "", "inc/util.inko": ""})
    assert imports("src/tool/cli.inko", "-Iinc") == ["inc/util.inko", "src/tool/cli.inko"]


def test_the_standard_library_counts_once_a_path_holds_it(tree, imports):
    tree.write({"main.inko": "import std.io\nimport std.gone if mac\n", "lib/std/io.inko": ""})
    tree.write({"lib/std/init.inko": "import std.int", "lib/std/int.inko": ""})
    assert imports("main.inko", "os=mac") == ["main.inko"]
    std = ["lib/std/init.inko", "lib/std/int.inko", "lib/std/io.inko"]
    assert imports("main.inko", "-Ilib", "os=linux") == [*std, "main.inko"]
    assert "'std.gone' was not found" in imports("main.inko", "-Ilib", "os=mac", status=2)


def test_a_long_chain_needs_no_recursion(tree, imports):
    tree.write({f"m{i}.inko": f"import m{(i + 1) % 1500}" for i in range(1500)})
    assert len(imports("m0.inko")) == 1500


def test_each_file_is_parsed_once_for_all_variants(tree, imports, monkeypatch):
    tree.write(PROGRAM)
    parsed, parse = [], inko_imports.parse
    monkeypatch.setattr(inko_imports, "parse", lambda data: parsed.append(data) or parse(data))
    imports("app/main.inko", "os=linux,mac,freebsd", "arch=amd64,arm64", "mode=debug,release")
    assert len(parsed) == len(set(parsed)) == 5


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "takes one entry module, but was given 0"),
        (["main.inko", "main.inko"], "takes one entry module, but was given 2"),
        (["."], "is not an .inko file"),
        (["mian.inko"], "mian.inko: no such file"),
        (["main.inko", "-I", "lib"], "no such folder: 'lib'"),
        (["main.inko", "-I", ""], "no such folder: ''"),
        (["long.inko"], "was not found"),
    ],
)
def test_mistakes(tree, imports, arguments, words):
    tree.write({"main.inko": "", "long.inko": "import " + "a" * 5000 + ".b"})
    assert words in imports(*arguments, status=2)
