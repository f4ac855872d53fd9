"""Whatever its history, a variant of a matrix builds what the script builds in place in a clean checkout."""

import sys

import pytest

from condbuild_plugin import Variant
from tests.forking import Server
from tests.harness import environment, need
from tests.scons.generated.history import check


@pytest.fixture(scope="module")
def scons():
    if Variant.host().name != "linux-amd64":
        pytest.skip("the tests that build run on linux-amd64")
    need("gcc", "ar", "tar")
    with Server(sys.executable, environment()) as running:
        yield running


@pytest.mark.parametrize(
    "seed", [*range(12), *(pytest.param(n, marks=pytest.mark.slow) for n in range(12, 48))]
)
def test_a_variant_builds_as_in_a_clean_checkout(seed, tmp_path, scons):
    if failure := check(seed, tmp_path, scons, scons):
        pytest.fail(failure[1], pytrace=False)
