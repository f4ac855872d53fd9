"""Picks the lines of a long log that tell why a program has failed."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterable

_WHOLE = 60
_START, _REPORT, _END, _END_AFTER_REPORT = 10, 40, 40, 10
_LONGEST_LINE = 1000
#: A sanitizer names the fault and its stack first, and ends with pages of shadow bytes. wine ends with
#: lists of its modules and threads.
_REPORT_START = re.compile(r"(ERROR|WARNING): \w+Sanitizer|:\d+: runtime error: |^Backtrace:")


def excerpt(path: str, shown_path: str) -> str:
    """A short log whole. Of a long one, the start, any report of a crash, and the end."""
    with open(path, encoding="utf-8", errors="replace") as log:
        lines = _chosen(log)
    text, previous = "", -1
    for number, line in sorted(lines.items()):
        if number > previous + 1:
            text += f"[{number - previous - 1} lines are omitted here; {shown_path} has all]\n"
        if len(line) > _LONGEST_LINE:
            line = f"{line[:_LONGEST_LINE]} [the rest of this line is omitted; {shown_path} has all]"
        text, previous = f"{text}{line}\n", number
    return text


def _chosen(log: Iterable[str]) -> dict[int, str]:
    """By their numbers. A log may not fit into memory."""
    first: list[tuple[int, str]] = []
    report: list[tuple[int, str]] = []
    last: deque[tuple[int, str]] = deque(maxlen=_END)
    for number, line in enumerate(log):
        entry = number, line.removesuffix("\n")[: _LONGEST_LINE + 1]
        last.append(entry)
        if number <= _WHOLE:
            first.append(entry)
        if len(report) < _REPORT and (report or _REPORT_START.search(entry[1])):
            report.append(entry)
    if len(first) <= _WHOLE:
        return dict(first)
    if report:
        return dict([*first[:_START], *report, *list(last)[-_END_AFTER_REPORT:]])
    return dict([*first[:_START], *last])
