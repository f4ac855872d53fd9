import json

import pytest

from condbuild_plugin.cli.main import main


@pytest.fixture
def ask(tree, capsys):
    """Run a command in this process, which is many times quicker, and give its JSON."""

    def run(*arguments):
        capsys.readouterr()
        status = main([*arguments, "--format", "json"])
        out, run.err = capsys.readouterr()
        assert status != 2, run.err
        run.status = status
        return json.loads(out)

    return run
