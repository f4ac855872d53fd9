import pytest

from condbuild_plugin import Variant
from condbuild_plugin.cli.main import main
from tests.harness import need


@pytest.fixture(autouse=True)
def _gcc_on_linux():
    if Variant.host().name != "linux-amd64":
        pytest.skip("these tests name the host's variant and its compiler")
    need("gcc")


@pytest.fixture
def run(capsys):
    """Run a command in this process, and give what it printed."""

    def run(*arguments, status=0):
        found = main(arguments)
        printed = capsys.readouterr()
        assert status in (None, found), printed.out + printed.err
        return printed

    return run
