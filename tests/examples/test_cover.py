import pytest

from tests.harness import need

pytestmark = pytest.mark.host("linux")

BROKEN = "src/roots_system_windows.c"


def test_only_the_cover_finds_the_error(tree):
    need("gcc", "aarch64-linux-gnu-gcc", "x86_64-w64-mingw32-gcc")
    tree.copy_example("cover")
    tree.condbuild("check")
    tree.scons()
    tree.scons("os=windows", "d=use_ssl,bundled_roots")
    failed = tree.scons("variant=cover", status=2)
    assert f"{BROKEN}:7" in failed.err

    tree.write({BROKEN: (tree / BROKEN).read_text().replace("return stor;", "return store;")})
    tree.scons("variant=cover")
    names = tree.condbuild("matrix", "--cover").lines
    assert len(names) == 4
    objects = {path.stem for name in names for path in (tree / "build" / name).rglob("*.o*")}
    assert all(any((tree / "build" / name).glob("fetch*")) for name in names)
    assert "roots_system_windows" in objects
    assert "up to date" in tree.scons("variant=" + ",".join(names)).out


def test_only_the_branches_find_the_error_under_an_if(tree):
    need("gcc", "aarch64-linux-gnu-gcc", "x86_64-w64-mingw32-gcc")
    hidden = "src/transport_notd_use_ssl.c"
    tree.copy_example("cover")
    tree.write({BROKEN: (tree / BROKEN).read_text().replace("return stor;", "return store;")})
    tree.scons("variant=cover")
    report = tree.condbuild("branches", "--fail-under", "100", status=1).out
    assert f"{hidden}:4: #if defined(_WIN32) && defined(VERBOSE)\n  windows-amd64+verbose would" in report
    assert f"{hidden}:5" in tree.scons("variant=branches", status=2).err

    tree.write({hidden: (tree / hidden).read_text().replace(", 2", "")})
    tree.scons("variant=branches")
    tree.condbuild("branches", "variant=branches", "--fail-under", "100")
