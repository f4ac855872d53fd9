import pytest

from condbuild_plugin import Variant
from tests.harness import need


@pytest.fixture(autouse=True)
def _builds_need_gcc_on_linux():
    if Variant.host().name != "linux-amd64":
        pytest.skip("the tests that build run on linux-amd64")
    need("gcc", "git")
