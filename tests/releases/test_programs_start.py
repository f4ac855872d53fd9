"""A released program starts from its archive alone: in another folder, with no build and no environment."""

import os
import shutil

import pytest

from tests.harness import need
from tests.releases.archives import unpacked
from tests.scons.projects import MINGW, matrix

pytestmark = pytest.mark.host("linux")

#: For each toolchain: its variant's variables and name, the programs that it needs, and the vendor's compiler.
TOOLCHAINS = {
    "gcc": (["os=linux"], "linux-amd64", [], ["gcc"]),
    "mingw": (["os=windows"], "windows-amd64", [MINGW.replace("gcc", "g++"), "wine"], [MINGW]),
    "emscripten": (["os=js"], "js-wasm", ["emcc", "node"], ["emcc"]),
    "zig-linux": (["os=linux", "toolchain=zig"], "linux-amd64", [], ["gcc"]),
    "zig-windows": (["os=windows", "toolchain=zig"], "windows-amd64", [MINGW, "wine"], [MINGW]),
}
LIBRARY = {
    "c": 'const char *word(void) { return "%s"; }\n',
    "cpp": '#include <string>\nextern "C" const char *word() { static std::string s("%s"); return s.c_str(); }\n',
}
MAIN = {
    "c": "#include <stdio.h>\nconst char *word(void);\nint main(void) { puts(word()); return 0; }\n",
    "cpp": '#include <iostream>\nextern "C" const char *word();\nint main() { std::cout << word() << "\\n"; }\n',
}
#: For each kind of library: the lines that make a program with it, and the program's path.
KINDS = {
    "static": ('link("static", env.StaticLibrary("lib/static", "static" + END))', "static"),
    "shared": ('link("shared", env.SharedLibrary("lib/shared", "shared" + END))', "shared"),
    "versioned": (
        'env.SharedLibrary("lib/versioned", "versioned" + END, SHLIBVERSION="1.2.3")\n'
        'link("versioned", ["versioned"], LIBPATH=["lib"])',
        "versioned",
    ),
    "installed": (
        'library = LIBRARY("lib/installed", "installed" + END, SHLIBVERSION="4.5.6")\n'
        'env.InstallVersionedLib("stage/lib", library)\n'
        'env.Install("stage/bin", link("installed", ["installed"], "/../lib", LIBPATH=["lib"]))',
        "stage/bin/installed",
    ),
    "prebuilt": ('link("prebuilt", ["prebuilt"], LIBPATH=["vendor/lib"])', "prebuilt"),
}
SCRIPT = r"""
END, LIBRARY, programs = ".{language}", env.{library}, []
main = env.Object("main" + END)
def link(name, libraries, way="", **more):
    if {sets_run_path}:
        more["RPATH"] = env.Literal("\\$$ORIGIN" + way)
    program = env.Program(name, main, LIBS=libraries, **more)
    programs.extend([] if way else program)
    return program
"""


def add_vendors_library(tree, compiler):
    """As vendors ship them: a DLL apart from its import library, and a soname that no file has."""
    tree.write({"vendor/word.c": LIBRARY["c"] % "prebuilt", "vendor/lib/.keep": "", "vendor/bin/.keep": ""})
    if compiler == ["emcc"]:
        tree.run("emcc", "-c", "word.c", cwd="vendor")
        tree.run("emar", "rc", "lib/libprebuilt.a", "word.o", cwd="vendor")
    elif compiler == [MINGW]:
        flags = ["-obin/Prebuilt2.dll", "-Wl,--out-implib,lib/libprebuilt.dll.a"]
        tree.run(MINGW, "-shared", "word.c", *flags, cwd="vendor")
    else:
        flags = ["-olib/libprebuilt.so", "-Wl,-soname,libprebuilt.so.2"]
        tree.run("gcc", "-shared", "-fPIC", "word.c", *flags, cwd="vendor")


def case(toolchain, language, way):
    return pytest.param(toolchain, language, way, marks=pytest.mark.slow if "zig" in toolchain else ())


@pytest.mark.parametrize(
    ("toolchain", "language", "way"),
    [
        case("gcc", "c", "settings"),
        case("gcc", "cpp", "script"),
        case("mingw", "c", "script"),
        case("mingw", "cpp", "settings"),
        case("emscripten", "c", "settings"),
        case("emscripten", "cpp", "script"),
        case("zig-linux", "c", "script"),
        case("zig-linux", "cpp", "settings"),
        case("zig-windows", "c", "settings"),
        case("zig-windows", "cpp", "script"),
    ],
)
def test_a_program_starts_from_its_archive(tree, toolchain, language, way):
    variables, variant, tools, vendors_compiler = TOOLCHAINS[toolchain]
    need(*tools)
    is_web, is_windows = toolchain == "emscripten", "windows" in variant
    kinds = {name: KINDS[name] for name in KINDS if not is_web or name not in ("shared", "versioned")}
    add_vendors_library(tree, vendors_compiler)
    tree.write({f"{name}.{language}": LIBRARY[language] % name for name in kinds if name != "prebuilt"})
    tree.write({f"main.{language}": MAIN[language]}).may_change("dist")
    body = SCRIPT.format(
        language=language,
        library="StaticLibrary" if is_web else "SharedLibrary",
        sets_run_path=way == "script" and "linux" in variant,
    )
    body += "\n".join(lines for lines, _ in kinds.values())
    if is_web:
        body = body.replace("InstallVersionedLib", "Install")
    if way == "script":
        tree.write({"SConstruct": matrix(f'{body}\nenv.Release("app", [programs, "stage"])')})
    else:
        files = [path.partition("/")[0] for _, path in kinds.values()]
        settings = f'[release]\nname = "app"\nfiles = {files}\n'
        tree.write({"SConstruct": f"env = Environment()\n{body}", "condbuild.toml": settings})

    result = tree.condbuild("release", "-j2", *variables)
    name = f"app-{variant}{'.zip' if is_windows else '.tar.gz'}"
    assert (result.lines[-1], "condbuild: warning" in result.text) == (f"dist/{name}", False), result.text
    away = unpacked(tree, name)
    for folder in ("build", "vendor"):
        shutil.rmtree(tree / folder)
    runner, suffix = starter(is_web=is_web, is_windows=is_windows)
    for kind, (_, path) in kinds.items():
        assert away.run("env", "-i", *runner, away / (path + suffix), cwd="/").out.strip() == kind


def starter(*, is_web, is_windows):
    """What runs a program, and the program's suffix."""
    if is_web:
        # Older releases of Emscripten take node for a browser if it has fetch().
        return [shutil.which("node"), "-e", "delete globalThis.fetch; require(process.argv[1])"], ".js"
    if is_windows:
        own = [f"{name}={os.environ[name]}" for name in ("HOME", "WINEPREFIX") if name in os.environ]
        return [*own, "WINEDEBUG=-all", shutil.which("wine")], ".exe"
    return [], ""
