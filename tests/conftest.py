import gc
import os
import sys
from pathlib import Path

import pytest
from hypothesis import settings

pytest.register_assert_rewrite("tests.harness")

from tests.guard import Guard  # noqa: E402
from tests.harness import HOST, Tree, need  # noqa: E402

settings.register_profile("seeded", derandomize=True, database=None, deadline=None)
settings.load_profile("seeded")

_TESTS = Path(__file__).parent
#: The folders and files whose tests run real builds.
_BUILDING = (
    "scons",
    "copies",
    "releases",
    "libraries",
    "examples",
    "cli/test_init.py",
    "toolchains/test_sdks.py",
    "toolchains/test_timeouts.py",
    "toolchains/test_zig.py",
)
#: How many generated projects the quick run builds in each way.
_QUICK_SEEDS = 2
#: For each argument of `pytest.mark.host`, whether this machine is one, and what to say if not.
_HOSTS = {
    "linux": (HOST == "linux-amd64", "needs linux-amd64, with ELF and GNU's tools"),
    "posix": (
        os.name == "posix",
        "needs sh, Unix's files and signals, or a compiler that takes GCC's options",
    ),
}


def _builds(item):
    if item.get_closest_marker("no_build"):
        return False
    return any(item.path.is_relative_to(_TESTS / path) for path in _BUILDING)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Each case of a test that builds takes a second or more, so the quick run has the first of each."""
    seen = set()
    for item in items:
        if _builds(item) and not item.get_closest_marker("slow"):
            if (item.path, item.originalname) in seen:
                item.add_marker("thorough")
            seen.add((item.path, item.originalname))
        elif item.path.parent.name == "generated" and item.callspec.params["seed"] >= _QUICK_SEEDS:
            item.add_marker("thorough")


def pytest_collection_finish():
    """What pytest has collected lives to the end, so the garbage collector need not look at it again and again."""
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def _guard(tmp_path_factory):
    Tree.guard = Guard(tmp_path_factory.getbasetemp())


@pytest.fixture
def tree(tmp_path, monkeypatch):
    """An empty project, which is also the current folder."""
    root = tmp_path / "project"
    root.mkdir()
    monkeypatch.chdir(root)
    return Tree(root)


def pytest_runtest_setup(item):
    for marker in item.iter_markers("host"):
        is_such_a_host, reason = _HOSTS[marker.args[0]]
        if not is_such_a_host:
            pytest.skip(reason)
    if (_builds(item) or item.path.parent.name == "branches") and sys.platform == "linux":
        need("gcc", "g++", "ar", "readelf", "git")
