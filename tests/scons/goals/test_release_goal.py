"""`condbuild release`."""

import pytest

from tests.scons.goals.ways import unedited
from tests.scons.projects import EMPTY_MAIN, matrix

pytestmark = [pytest.mark.host("linux"), pytest.mark.thorough]


@pytest.mark.parametrize("script", [unedited, matrix])
def test_an_ignored_error_releases_nothing(tree, script):
    settings = '[release]\nname = "a"\nversion = "1"\nfiles = ["app"]'
    tree.write(
        {"SConstruct": script('env.Program("app.c")'), "app.c": EMPTY_MAIN, "condbuild.toml": settings}
    )
    assert tree.may_change("dist").condbuild("release").lines[-1].startswith("dist/a-1")
    result = tree.write({"app.c": "broken"}).condbuild("release", "--", "-i", status=2)
    assert not any(line.startswith("dist/") for line in result.lines)
