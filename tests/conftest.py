import pytest
from hypothesis import settings

from condbuild_plugin import Variant

pytest.register_assert_rewrite("tests.harness")

from tests.harness import Tree, need  # noqa: E402

settings.register_profile("seeded", derandomize=True, database=None, deadline=None)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Each case of a test that builds takes a second or more, so the quick run has the first of each."""
    seen = set()
    for item in items:
        if item.path.parent.name in ("scons", "copies", "examples") and not item.get_closest_marker("slow"):
            if (item.path, item.originalname) in seen:
                item.add_marker("thorough")
            seen.add((item.path, item.originalname))


@pytest.fixture
def tree(tmp_path, monkeypatch):
    """An empty project, which is also the current folder."""
    root = tmp_path / "project"
    root.mkdir()
    monkeypatch.chdir(root)
    return Tree(root)


@pytest.fixture(autouse=True)
def _builds_need_gcc_on_linux(request):
    """The tests that build name the host's variant and its compiler."""
    if request.path.parent.name in ("scons", "examples"):
        if Variant.host().name != "linux-amd64":
            pytest.skip("the tests that build run on linux-amd64")
        need("gcc", "g++", "ar", "readelf")
