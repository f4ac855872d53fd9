import json
import re

import pytest

from condbuild_plugin import Variant
from tests.branches.generated import COMPILERS, Generated, can_cover
from tests.harness import need

pytestmark = pytest.mark.host("linux")

MATRIX = f"[matrix]\nvariants = {list(COMPILERS)}\n"
PLAN = ("matrix", "--cover", "--branches")


@pytest.fixture(autouse=True)
def _compilers():
    need(*COMPILERS.values())


@pytest.mark.parametrize(
    "seed", [*range(10), *(pytest.param(n, marks=pytest.mark.slow) for n in range(10, 150))]
)
def test_against_trying_every_variant(tree, run, seed):
    project = Generated(seed)
    tree.write(project.files)
    everything = project.try_all(tree.root)
    sound = {name: marks for name, marks in everything.items() if not any("_error" in m for m in marks)}
    printed = run(*PLAN)
    if not sound:
        assert "no variant avoids this #error" in printed.err
        return
    planned = [name.replace("-debug", "") for name in printed.out.split()]
    assert set(planned) <= sound.keys()
    wanted = frozenset().union(*sound.values())
    assert frozenset().union(*(sound[name] for name in planned)) == wanted
    assert len(planned) <= 2 or not can_cover(wanted, set(sound.values()), len(planned) - 2)
    assert not set(re.findall(r"(?m)^  (\S+:\d+):", printed.err)) & wanted

    findings = json.loads(run("check", "--branches", "--format", "json", status=None).out)
    dead = {f"{each['path']}:{each['line']}" for each in findings if each["code"] == "dead-branch"}
    assert not dead & frozenset().union(*everything.values())
    assert "unknown-macro" not in {each["code"] for each in findings}


def test_what_cannot_be_known_is_planned_for_and_never_called_unreachable(tree, run):
    tree.write(
        {
            "condbuild.toml": MATRIX,
            "a.c": """\
                #include <limits.h>
                #if defined(_WIN32) && PATH_MAX > 100
                #endif
                #if defined(__aarch64__) && __has_include(<arm_neon.h>)
                #endif
                #ifndef FROM_THE_SCRIPT
                #error the script defines it
                #endif
                #ifdef __APPLE__
                #endif
                #if 0
                #endif
                """,
        }
    )
    printed = run(*PLAN)
    assert printed.out.split() == ["linux-arm64", "windows-amd64"]
    assert printed.err.splitlines()[1:] == ["  a.c:9: #ifdef __APPLE__"]


def test_a_platform_with_no_toolchain_is_left_out_and_its_branches_named(tree, run):
    tree.write({"a.c": "#ifdef _AIX\n#else\n#endif\n", "b_aix.c": ""})
    printed = run(*PLAN, "os=linux,aix")
    assert printed.out.split() == ["linux-amd64"]
    assert all(
        text in printed.err for text in ("no toolchain here for aix-ppc64", "a.c:1: #ifdef _AIX", "b_aix.c")
    )
    assert "no toolchain for aix-ppc64" in run(*PLAN, "os=aix", status=2).err


def test_modes_toolchains_and_values_that_only_conditions_name(tree, run):
    need("clang")
    tree.write(
        {
            "condbuild.toml": """
                [flags]
                depth = {}
                [modes.asan]
                ccflags = ["-fsanitize=address"]
                [toolchains.other]
                cc = "clang"
                [matrix]
                toolchain = ["gcc", "other"]
                """,
            "a.c": "#if defined(__SANITIZE_ADDRESS__) && DEPTH == 7 && !__clang__\n#elif __clang__ && NDEBUG\n#endif\n",
        }
    )
    assert run(*PLAN).out.split() == ["linux-amd64-release@other", "linux-amd64-asan+depth-7@gcc"]
    assert run(*PLAN, "d=depth=2", "mode=release").out.split() == ["linux-amd64-release+depth-2@other"]


def test_headers_are_found_through_folders_macros_and_pragma_once(tree, run):
    tree.write(
        {
            "condbuild.toml": MATRIX + "[flags]\nx = {}\n",
            "include/lib/port.h": '#pragma once\n#ifdef _WIN32\n#define PORT "win.h"\n#else\n#define PORT "posix.h"\n#endif\n'
            "#ifdef SEEN\n#error twice\n#endif\n#define SEEN\n",
            "include/win.h": "#ifdef X\n#endif\n",
            "include/posix.h": "#if defined(__aarch64__) && !defined(__cplusplus)\n#elif __aarch64__\n#endif\n",
            "src/a.cpp": "#include <lib/port.h>\n#include <lib/port.h>\n#include PORT\n",
        }
    )
    need("g++", "aarch64-linux-gnu-g++", "x86_64-w64-mingw32-g++")
    printed = run(*PLAN)
    assert printed.out.split() == ["linux-arm64", "windows-amd64+x"]
    assert re.findall(r"\S+:\d+", printed.err) == ["include/posix.h:1"]


@pytest.mark.parametrize(
    "text",
    [
        "#if " + " + ".join(["X"] * 3000) + "\n#endif\n",
        "#if " + "(" * 900 + "X" + ")" * 900 + "\n#endif\n",
        "#define A B + B\n#define B A + A\n#if A\n#endif\n",
        "#ifdef X\n" * 2000 + "#endif\n" * 2000,
    ],
    ids=["long", "deep", "recursive", "nested"],
)
def test_a_condition_past_a_limit_is_left_unknown(tree, run, text):
    tree.write({"condbuild.toml": "[flags]\nx = {}\n", "a.c": text})
    printed = run(*PLAN)
    assert "too intricate" in printed.err
    assert "can reach" not in printed.err
    assert "dead-branch" not in run("check", "--branches", status=None).out


def test_an_error_that_the_script_may_prevent_is_avoided_where_that_costs_no_branch(tree, run):
    flags = "#ifdef A\n#endif\n#ifdef B\n#endif\n#if A && B && !defined(BOTH_ARE_FINE)\n#error\n#endif\n"
    tree.write({"condbuild.toml": MATRIX + "[flags]\na = {}\nb = {}\n", "a.c": flags})
    assert sorted(run(*PLAN).out.split()) == ["linux-amd64+a", "linux-amd64+b"]
    tree.write({"a.c": "", "b_windows.c": "#ifndef FROM_THE_SCRIPT\n#error\n#endif\n"})
    assert run(*PLAN).out.split() == ["windows-amd64"]


def test_includes_past_the_limit_are_left_unknown(tree, run):
    chain = {f"h{n}.h": f'#include "h{n + 1}.h"\n' for n in range(190)}
    tree.write({**chain, "h190.h": "#ifdef _WIN32\n#endif\n", "a.c": '#include "h0.h"\n'})
    assert "too intricate to work out, so the plan may miss their branches:\n  h190.h:1" in run(*PLAN).err


@pytest.mark.parametrize(
    "condition", ["N > 64 * 1024", "N < 0", "N / 100 == 3", "(1 << 4) == N - 1", "N == -2", "(N & 8) == 8"]
)
def test_a_flag_gets_the_value_that_arithmetic_asks_for(tree, run, condition):
    tree.write({"condbuild.toml": "[flags]\nn = {}", "a.c": f"#if {condition}\nreached\n#endif"})
    printed = run(*PLAN)
    assert printed.err == ""
    values = [Variant.parse(name).flags.get("n", 0) for name in printed.out.split()]
    assert any("reached" in tree.run("gcc", "-E", f"-DN={value}", "a.c").out for value in values)


@pytest.mark.parametrize("script", ["SConstruct", "SCsub", "SConscript.py"])
def test_a_header_that_the_script_puts_before_every_source(tree, run, script):
    tree.write({"condbuild.toml": "[flags]\nssl = {}", "config.h": "#ifdef SSL\n#define TLS\n#endif"})
    tree.write({script: 'Object("a.c", CCFLAGS=["-include", "config.h"])', "a.c": "#ifdef TLS\n#endif"})
    assert run(*PLAN).out.split() == ["linux-amd64+ssl"]


def test_the_plan_keeps_to_related_flags_and_to_the_platforms_of_an_axis(tree, run):
    settings = """
        [axes]
        ui = { values = ["gdi", "d2d"], when = "windows" }
        [flags]
        https = { implies = "openssl" }
        openssl = { conflicts = "mbedtls" }
        mbedtls = {}
        [matrix]
        os = ["linux", "windows"]
        mode = "debug"
    """
    tests = ["HTTPS && UI_D2D", "MBEDTLS && !defined(UI)", "HTTPS && MBEDTLS", "UI_GDI && __linux__"]
    tree.write({"condbuild.toml": settings, "a.c": "".join(f"#if {test}\n#endif\n" for test in tests)})
    printed = run(*PLAN)
    assert printed.out.split() == ["linux-amd64-debug+mbedtls", "windows-amd64-debug+https+openssl+ui-d2d"]
    assert re.findall(r"a\.c:(\d+):", printed.err) == ["5", "7"]
