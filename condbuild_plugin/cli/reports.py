"""The findings of `check`, for people, for programs, and for GitHub."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Sequence

from ..analysis.check import Found
from ..analysis.findings import Finding
from ..analysis.wording import LISTED, abridged, counted, printable
from ..core.variant import Variant


def with_few_notes(found: Found, most: int) -> Found:
    """Every error, and the first notes of each code: hundreds of notes would bury the errors."""
    seen: Counter[str] = Counter()
    kept = []
    for code, finding in found:
        seen[code] += finding.note
        if not finding.note or seen[code] <= most:
            kept.append((code, finding))
    return kept


def as_text(found: Found, judged: Sequence[Variant]) -> str:
    lines = []
    for code, finding in found:
        lines.append(f"{finding.path}:{finding.line}: {_severity(finding)}: {finding.message} [{code}]")
        lines += ("  " + detail for detail in _details(finding, judged))
    return "".join(f"{printable(line)}\n" for line in lines)


def as_json(found: Found) -> list[dict[str, object]]:
    return [
        {
            "code": code,
            "path": finding.path,
            "line": finding.line,
            "message": finding.message,
            "hint": finding.hint,
            "severity": _severity(finding),
            "variants": [variant.name for variant in finding.variants],
        }
        for code, finding in found
    ]


def as_github(found: Found, judged: Sequence[Variant]) -> str:
    lines = []
    for code, finding in found:
        message = "\n".join([finding.message, *_details(finding, judged)])
        lines.append(
            annotation("notice" if finding.note else "error", finding.path, finding.line, code, message)
        )
    return "".join(lines)


def annotation(level: str, path: str, line: int, title: str, message: str) -> str:
    """One of GitHub's workflow commands."""
    file = _escaped(_in_workspace(path)).replace(":", "%3A").replace(",", "%2C")
    return f"::{level} file={file},line={line},title={title}::{_escaped(message)}\n"


def summary(found: Found, files: int, variants: int) -> str:
    notes = sum(finding.note for _, finding in found)
    counts = f"{counted(len(found) - notes, 'error')} and {counted(notes, 'note')}"
    return f"{counts} in {counted(files, 'file')}, against {counted(variants, 'variant')}"


def _severity(finding: Finding) -> str:
    return "note" if finding.note else "error"


def _details(finding: Finding, judged: Sequence[Variant]) -> list[str]:
    names = [variant.name for variant in finding.variants]
    listed = f"all {len(names)}" if LISTED < len(names) == len(judged) else abridged(names)
    variants = [f"variants: {listed}"] if names else []
    return [*variants, f"hint: {finding.hint}"] if finding.hint else variants


def _escaped(text: str) -> str:
    return text.replace("%", "%25").replace("\r", "%0D").replace("\n", "%0A")


def _in_workspace(path: str) -> str:
    """GitHub places an annotation by its path from the checkout, whatever the step's folder."""
    workspace = os.environ.get("GITHUB_WORKSPACE")
    if workspace and os.path.abspath(path).startswith(os.path.join(workspace, "")):
        return os.path.relpath(path, workspace).replace(os.sep, "/")
    return path
