"""Whatever its history, a variant builds what the script builds in place in a clean checkout."""

import sys

import pytest

from condbuild_plugin import Variant
from tests.generated.history import WAYS, check, server_for
from tests.harness import need


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    if Variant.host().name != "linux-amd64":
        pytest.skip("the tests that build run on linux-amd64")
    need("gcc", "ar", "tar", "git", "readelf")
    with server_for(sys.executable, tmp_path_factory.mktemp("cache")) as running:
        yield running


@pytest.mark.parametrize(
    "seed", [*range(6), *(pytest.param(n, marks=pytest.mark.slow) for n in range(6, 36))]
)
@pytest.mark.parametrize("way", WAYS)
def test_a_variant_builds_as_in_a_clean_checkout(way, seed, tmp_path, server):
    result = check(seed, way, tmp_path, server, server, edits=5)
    if result.kind:
        pytest.fail(result.report, pytrace=False)
