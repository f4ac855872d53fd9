"""The table of variants."""

import pytest

from condbuild_plugin.core.summary import Row, laid_out
from condbuild_plugin.core.terminal import without_escapes

ROWS = [
    Row("linux-amd64", "gcc", "up to date", "3 passed", "build/linux-amd64/{libz.a, app, tests/all}"),
    Row("windows-amd64-release+use_ssl", "x86_64-w64-mingw32-gcc", "failed", failures="src/net.c"),
]


@pytest.mark.parametrize("width", [45, 60, 80, 100, 200])
def test_it_fits_and_loses_nothing(width):
    text = laid_out(ROWS, width, has_colour=False)
    assert max(map(len, text.splitlines())) <= width
    for cell in (cell for row in ROWS for cell in vars(row).values() if cell != "-"):
        assert cell in " ".join(text.split())


def test_colour_moves_nothing():
    coloured = laid_out(ROWS, 80, has_colour=True)
    assert "\x1b[1;31mfailed\x1b[0m" in coloured
    assert without_escapes(coloured) == laid_out(ROWS, 80, has_colour=False)


def test_a_pipe_gets_a_line_for_each_variant():
    assert len(laid_out(ROWS, None, has_colour=False).strip().splitlines()) == 3
