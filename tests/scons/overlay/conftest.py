import pytest
from SCons.Builder import Builder
from SCons.Environment import Environment
from SCons.Node.FS import FS

from condbuild_plugin.scons.overlay.overlay import Overlays


class Declared:
    """The variant `v` of a project, with SCons's own nodes but with no script and no build."""

    def __init__(self, tree):
        self.fs = FS(str(tree.root))
        self._env = Environment(tools=[], BUILDERS={"Make": Builder(action="make")})
        self._env.fs = self.fs
        self._overlays = Overlays(self.fs, lambda _: None)
        self.overlay = self._overlays.get(str(tree / "build/v"), ["v"], in_matrix=False)

    def target(self, name):
        """Declare what a build in place would make at `name`."""
        (node,) = self._env.Make(self.overlay.layout.target(self.fs.File(name)), [])
        return node

    def close(self, *binaries):
        """The overlay as it is once the scripts are read."""
        self._overlays.close(binaries, [])
        return self.overlay


@pytest.fixture
def variant(tree, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return Declared(tree)
