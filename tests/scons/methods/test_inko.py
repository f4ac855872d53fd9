from textwrap import dedent, indent

import pytest

MODULES = {
    "app/main.inko": "import std.stdio\nimport sys.linux if linux\nimport sys.mac if mac\n",
    "app/sys/linux.inko": "import shared\n",
    "app/sys/mac.inko": "import shared\nimport main\n",
    "app/unused.inko": "import a if not b\n",
    "lib/shared.inko": "",
}
PRELUDE = """\
env = Environment(tools=["install", "condbuild"])

def write(target, source, env):
    with open(target[0].abspath, "w") as file:
        file.write(env.get("TEXT", " ".join(node.srcnode().path for node in source)))

WRITE = Action(write, "made $TARGET", varlist=["TEXT"])
"""
BY_SCANNER = 'env.Command("out", "app/main.inko", WRITE, INKOPATH=["lib"])'
BY_IMPORTS = 'env.Command("out", env.Imports("app/main.inko", paths=["lib"]), WRITE)'
BY_ENTRY_OF_IMPORTS = 'env.Command("out", env.Imports("#app/main.inko", "#lib")[0], WRITE)'
LINUX, MAC = "build/linux-amd64/out", "build/darwin-arm64/out"


def matrix(tree, body):
    script = f"def build(env):\n{indent(dedent(body), '    ')}\n"
    script += 'env.Matrix(build, variants=["linux-amd64", "darwin-arm64"])\n'
    return tree.write({**MODULES, "SConstruct": PRELUDE + script})


def made(tree, *arguments):
    lines = tree.scons(*arguments).lines
    return {line.removeprefix("made ").replace("\\", "/") for line in lines if line.startswith("made ")}


@pytest.mark.parametrize("call", [BY_SCANNER, BY_IMPORTS, BY_ENTRY_OF_IMPORTS])
def test_an_edit_rebuilds_only_the_variants_that_reach_it(tree, call):
    matrix(tree, call)
    assert made(tree) == {LINUX, MAC}
    tree.write(
        {"app/sys/mac.inko": "import shared\nimport extra", "app/extra.inko": "", "app/unused.inko": ""}
    )
    assert made(tree) == {MAC}
    tree.write({"lib/shared.inko": "# edited"})
    assert made(tree) == {LINUX, MAC}
    tree.write({"app/extra.inko": "# edited"})
    assert made(tree) == {MAC}


@pytest.mark.host("posix")
def test_imports_gives_the_entry_first(tree):
    matrix(tree, 'env["INKOPATH"] = ["lib"]\nenv.Command("out", env.Imports(File("app/main.inko")), WRITE)')
    tree.write({"app/sys/mac.inko": "import shared\nimport a", "app/a.inko": ""}).scons()
    assert (tree / LINUX).read_text() == "app/main.inko app/sys/linux.inko lib/shared.inko"
    assert (tree / MAC).read_text() == "app/main.inko app/a.inko app/sys/mac.inko lib/shared.inko"


@pytest.mark.host("posix")
@pytest.mark.parametrize("duplicate", [True, False])
@pytest.mark.parametrize("source", ['"main.inko"', 'env.Imports("main.inko")'])
def test_in_place_with_a_variant_folder(tree, duplicate, source):
    script = f'SConscript("app/SConscript", variant_dir="v", duplicate={duplicate}, exports="env WRITE")'
    tree.write({**MODULES, "SConstruct": f'{PRELUDE}env["INKOPATH"] = ["#lib"]\n{script}'})
    tree.write({"app/SConscript": f'Import("env WRITE")\nenv.Command("out", {source}, WRITE)'})
    assert made(tree, "os=linux") == {"v/out"}
    assert (tree / "v/sys/linux.inko").exists() == duplicate
    tree.write({"app/sys/mac.inko": "# edited"})
    assert made(tree, "os=linux") == set()
    tree.write({"app/sys/linux.inko": "# edited"})
    assert made(tree, "os=linux") == {"v/out"}
    (tree / "app/sys/linux.inko").unlink()
    assert "the module 'sys.linux' was not found" in tree.scons("os=linux", status=2).err


@pytest.mark.host("posix")
@pytest.mark.parametrize("call", [BY_SCANNER, BY_IMPORTS])
def test_a_generated_module_is_built_first_and_then_followed(tree, call):
    matrix(tree, f'env.Command("app/gen/config.inko", [], WRITE, TEXT=ARGUMENTS["text"])\n{call}')
    tree.write({"app/sys/linux.inko": "import gen.config", "lib/a.inko": "", "lib/b.inko": ""})
    config = "build/linux-amd64/app/gen/config.inko"
    assert made(tree, LINUX, "text=import a") == {config, LINUX}
    assert made(tree, LINUX, "text=import a") == set()
    (tree / "lib/a.inko").unlink()
    assert made(tree, LINUX, "text=import b") == {config, LINUX}
    assert made(tree, LINUX, "text=import b") == set()
    tree.write({"lib/b.inko": "# edited"})
    assert made(tree, LINUX, "text=import b") == {LINUX}


@pytest.mark.host("posix")
@pytest.mark.parametrize("call", [BY_SCANNER, BY_IMPORTS])
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("import a if not mac", "bad import: expected a tag, found 'not'\n    import a if not mac\n"),
        (
            "import sahred",
            "the module 'sahred' was not found\n    import sahred\n           ^\n"
            "  hint: did you mean 'shared'? (looked for app/sahred.inko, lib/sahred.inko)",
        ),
    ],
)
def test_a_mistake_stops_only_the_variants_that_reach_it(tree, call, text, message):
    matrix(tree, call).write({"app/sys/mac.inko": "\n" + text})
    assert made(tree, "os=linux") == {LINUX}
    assert f" app/sys/mac.inko:2: {message}" in tree.scons(status=2).err


def test_modules_that_are_only_copied_or_packed_need_not_resolve(tree):
    matrix(
        tree, 'env.Install("dist", "app/sys/mac.inko")\nenv.Command("out", env.Glob("app/**/*.inko"), WRITE)'
    )
    assert made(tree) == {LINUX, MAC}
    assert "build/linux-amd64/dist/mac.inko" in tree.files()


def test_a_target_may_be_named_like_a_package(tree):
    matrix(tree, 'env.Command(env.File("app/sys"), "app/main.inko", WRITE, INKOPATH=["lib"])')
    assert len(made(tree)) == 2
    tree.write({"app/sys/mac.inko": "# edited"})
    assert made(tree) == {"build/darwin-arm64/app/sys"}


def test_each_file_is_parsed_once_for_all_variants(tree):
    matrix(tree, BY_IMPORTS)
    counting = """\
        from condbuild_plugin.dialects.inko import imports as inko_imports
        parse = inko_imports.parse
        inko_imports.parse = lambda data: print("parsed") or parse(data)
        """
    tree.write({"SConstruct": dedent(counting) + (tree / "SConstruct").read_text()})
    assert tree.scons().lines.count("parsed") == 4


@pytest.mark.host("posix")
@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ('"app/mian.inko"', "no such file: 'app/mian.inko'"),
        ('"app"', "'app' is not an .inko file"),
        ('env.Glob("app/*.inko")', "env.Imports takes one entry module, but was given 2"),
        ("None", "env.Imports cannot use 'None'"),
        ('"app/main.inko", paths=[File("lib/shared.inko")]', "env.Imports cannot use"),
    ],
)
def test_bad_arguments(tree, arguments, words):
    assert f"SConstruct:9: {words}" in matrix(tree, f"env.Imports({arguments})").scons(status=2).err


def test_other_environments_are_untouched(tree):
    script = 'Environment(tools=[]).Command("out", "app/unused.inko", WRITE)'
    assert made(tree.write({**MODULES, "SConstruct": PRELUDE + script})) == {"out"}


@pytest.mark.host("posix")
def test_a_library_gets_its_own_module_and_not_the_programs(tree):
    script = 'env = Environment(tools=["condbuild"])\nprint(*env.Imports("src/main.inko", paths=["inc"]))'
    tree.write({"SConstruct": script, "src/main.inko": "import lib", "inc/lib.inko": "import util"})
    tree.write({"src/util.inko": "", "inc/util.inko": ""})
    assert tree.scons().lines[0] == "src/main.inko inc/lib.inko inc/util.inko"
