import pytest

from condbuild_plugin.cli.main import main


@pytest.fixture
def run(capsys):
    """Run a command in this process, and give what it printed."""

    def run(*arguments, status=0):
        found = main(arguments)
        printed = capsys.readouterr()
        assert status in (None, found), printed.out + printed.err
        return printed

    return run
