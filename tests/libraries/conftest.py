import pytest

from tests.libraries.packages import Channel


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    """An empty cache of libraries."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return tmp_path / "cache/condbuild/libraries"


@pytest.fixture
def channel(tree):
    """A channel beside the project, which `channels = ["../shelf"]` names."""
    tree.may_change("condbuild.lock")
    return Channel(tree.root.parent / "shelf")
