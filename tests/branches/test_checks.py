import json

import pytest

SETTINGS = """
[axes]
board = ["f4", "h7"]
[flags]
use_tls = { default = false }
level = {}
"""


def found(tree, run, files, *more):
    tree.write({"condbuild.toml": SETTINGS, **files})
    findings = json.loads(run("check", "--format", "json", *more, status=None).out)
    return [
        (each["code"], each["line"]) for each in findings if each["code"] in ("dead-branch", "unknown-macro")
    ]


def lines(text):
    """`;` ends a line, and each conditional is closed."""
    return text.replace("; ", "\n") + "\n" + "#endif\n" * (text.count("#if") - text.count("#endif"))


@pytest.mark.parametrize(
    ("name", "text", "line"),
    [
        ("io_linux.c", "#ifdef _WIN32; #ifdef X", 1),
        ("io_windows.c", "#if _WIN32; #else", 2),
        ("io_arm64.c", "#ifdef __x86_64__", 1),
        ("io.c", "// condbuild: darwin or bsd; #ifdef __linux__", 2),
        ("io_d_use_tls.c", "#ifndef USE_TLS", 1),
        ("io_board_f4.c", "#if BOARD_H7", 1),
        ("a.c", "#ifdef X; #define Y; #ifndef X", 3),
        ("a.c", "#ifdef X; #include <y.h>; #elif defined X", 3),
        ("a.c", "#if V > 3; #if V <= 2", 2),
        ("a.c", "#define ANY (A || B); #if ANY; #if !ANY", 3),
        ("a.c", "#define ANY A || B; #ifdef ANY; #ifndef ANY", 3),
        ("a.h", "#ifdef _WIN32; #include <y.h>; #ifdef __APPLE__", 3),
    ],
)
def test_dead_branch(tree, run, name, text, line):
    assert found(tree, run, {name: lines(text)}, "--branches") == [("dead-branch", line)]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.c", "#if 0; #ifdef X; #ifndef X"),
        ("a.c", "#if 1; #else"),
        ("a.c", "#if 0 && defined(X)"),
        ("a.c", "#if 'A' == 65; #else"),
        ("io_linux.c", "#ifndef __linux__; #error Linux only"),
        ("io_linux.c", "#ifdef __ANDROID__; #elif defined(__GLIBC__); #elif PATH_MAX > 5; #else"),
        ("io_linux.h", "#ifdef _WIN32"),
        ("a.c", "#ifndef X; #define X; #ifdef X"),
        ("a.c", "#ifndef X; #include <y.h>; #ifdef X"),
        ("a.c", "#if V > 3; #undef W; #if V <= 2"),
        ("a.c", "#if V & 4; #if V < 0 || V > W; #if V > 5"),
        ("a.c", "#ifdef LEVEL; #if LEVEL == 9; #elif !LEVEL"),
        ("a.c", "#if defined(__APPLE__) && defined(__ppc__)"),
        ("a.c", "#if defined(__sparc__) && defined(__arch64__)"),
        ("a.c", "#ifdef __CYGWIN__; #if defined(_WIN64) && !defined(_WIN32)"),
        ("a.c", "#if (A ? -1 : B) > 0 && A"),
        ("a.c", "#if HAVE_ZLIB || __arc__ || __linux || _WIN64 || NDEBUG || USE_SSL"),
        ("a.c", "#define USE_TSL; #ifdef USE_TSL"),
        ("a.c", "#define ANY A || B; #if ANY; #if !ANY"),
        ("a.c", "#define ANY A || B; #define SOME ANY; #ifndef X; #if defined X && SOME"),
    ],
)
def test_no_finding(tree, run, name, text):
    assert found(tree, run, {name: lines(text)}, "--branches") == []


@pytest.mark.parametrize(
    ("wrong", "right"),
    [
        ("USE_TSL", "USE_TLS"),
        ("use_tls", "USE_TLS"),
        ("_WIN23", "_WIN32"),
        ("__APPLE_", "__APPLE__"),
        ("BOARD_H8", "BOARD_H7"),
    ],
)
def test_unknown_macro(tree, run, wrong, right):
    tree.write({"condbuild.toml": SETTINGS, "a.c": f"\n#ifdef {wrong}\n#endif\n"})
    out = run("check", "--branches", status=1).out
    assert f"a.c:2: error: nothing defines {wrong} [unknown-macro]\n  hint: did you mean {right}?" in out


def test_what_the_script_defines_or_includes_is_no_finding(tree, run):
    files = {
        "SConstruct": 'Environment(CPPDEFINES=["USE_TSL"])',
        "all.c": '#include "io_linux.c"\n#ifdef USE_TSL\n#endif\n',
        "io_linux.c": lines("#ifdef _WIN32"),
    }
    assert found(tree, run, files, "--branches") == []


def test_only_when_asked_for_and_not_silenced(tree, run):
    files = {"io_linux.c": lines("#ifdef _WIN32"), "b.c": ""}
    assert found(tree, run, files) == []
    assert found(tree, run, files, "--branches", "b.c") == []
    files["condbuild.toml"] = '[silence]\n"io_linux.c" = ["dead-branch", "unknown-macro"]'
    assert found(tree, run, files) == found(tree, run, files, "--branches") == []


RELATED = """
[axes]
board = { values = ["f4", "h7"], when = "none" }
[flags]
https = { implies = "openssl" }
openssl = { conflicts = "mbedtls" }
mbedtls = {}
"""


@pytest.mark.parametrize(
    ("name", "text", "is_dead"),
    [
        ("a.c", "#if defined(HTTPS) && !defined(OPENSSL)", True),
        ("a_d_https.c", "#ifdef MBEDTLS", True),
        ("a_linux.c", "#ifdef BOARD_F4", True),
        ("a.c", "#if HTTPS && MBEDTLS; #error", False),
        ("a.c", "#if OPENSSL && !HTTPS", False),
        ("a.c", "#ifndef BOARD", False),
    ],
)
def test_dead_by_the_settings(tree, run, name, text, is_dead):
    findings = found(tree, run, {"condbuild.toml": RELATED, name: lines(text)}, "--branches")
    assert findings == ([("dead-branch", 1)] if is_dead else [])
