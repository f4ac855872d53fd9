"""What is shown of a failed program's output."""

import re

import pytest

from condbuild_plugin.toolchains import logs


@pytest.mark.parametrize("count", [0, 1, 60, 61, 62, 500])
@pytest.mark.parametrize("report_at", [None, 0, 30, 300])
def test_each_line_is_shown_or_counted(tmp_path, count, report_at):
    lines = [f"line {number}" for number in range(count)]
    wanted = lines[:1] + lines[-1:]
    if report_at is not None:
        lines[report_at:report_at] = report = ["==1==ERROR: AddressSanitizer: SEGV", "READ", "#0 in main"]
        wanted += report
    (tmp_path / "log").write_text("".join(f"{line}\n" for line in lines))
    shown = logs.excerpt(str(tmp_path / "log"), "t.log").splitlines()
    assert set(wanted) <= set(shown)
    assert len(shown) <= 62
    position = 0
    for line in shown:
        if omitted := re.fullmatch(r"\[(\d+) lines are omitted here; t\.log has all\]", line):
            position += int(omitted[1])
        else:
            assert line == lines[position]
            position += 1
    assert position == len(lines)
