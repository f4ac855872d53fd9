"""Other ways to keep a file for each platform, such as `a-linux.c` and `win32/f.c`, which select nothing."""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from ...core import patterns, platforms
from ...project.sources import Source
from ..findings import Finding
from ..survey import Survey

_OTHER_NAMES = {"win64": "windows", "msw": "windows", "macosx": "darwin"}
_ORDINARY_WORDS = ("js", "none", "nix")


@dataclass(frozen=True)
class _Place:
    """A file or a folder that is named for a system."""

    source: Source
    #: The file's path, or the folder's with a `/`.
    path: str
    #: Places whose names differ only in the system have the same.
    family: str
    system: str


def other_layouts(survey: Survey) -> Iterator[Finding]:
    systems = {name: name for name in (*survey.project.platforms.ports, *platforms.GROUPS)}
    systems |= platforms.OS_ALIASES | _OTHER_NAMES
    for word in _ORDINARY_WORDS:
        systems.pop(word, None)
    families: dict[str, list[_Place]] = defaultdict(list)
    words = _words(systems)
    for source in survey.live:
        if source.dialect is survey.selector.default and not source.naming.platform:
            for place in _places(source, systems, words):
                families[place.family].append(place)
    noted = set()
    for places in families.values():
        for place in places:
            other = next((each for each in places if each.system != place.system), None)
            if other and place.path not in noted and not _is_settled(survey, place.source):
                noted.add(place.path)
                yield _note(survey, place, other)


def _words(systems: Mapping[str, str]) -> re.Pattern[str]:
    """A system's name between punctuation, or with a capital as in `DWin32`."""
    names = "|".join(sorted(systems, key=len, reverse=True))
    return re.compile(rf"(?:(?<![A-Za-z0-9])|(?=[A-Z]))(?i:{names})(?![a-z0-9])(?!(?<=[A-Z])[A-Z])")


def _places(source: Source, systems: Mapping[str, str], words: re.Pattern[str]) -> Iterator[_Place]:
    *folders, name = source.path.split("/")
    for index, folder in enumerate(folders):
        if folder.lower() in systems:
            above = "".join(f"{each}/" for each in folders[:index])
            yield _Place(source, f"{above}{folder}/", above, systems[folder.lower()])
            return
    stem = name.rpartition(".")[0]
    for match in words.finditer(stem):
        family = f"{source.path.removesuffix(name)}{stem[: match.start()]}*{stem[match.end() :]}"
        yield _Place(source, source.path, family, systems[match[0].lower()])


def _is_settled(survey: Survey, source: Source) -> bool:
    """Whether the user has given a file a condition, or has called its name ordinary."""
    project = survey.project
    is_plain = any(project.matches(each, project.relative(source.path)) for each in project.settings.plain)
    return bool(is_plain or source.by_rule or survey.requirements(source))


def _note(survey: Survey, place: _Place, other: _Place) -> Finding:
    is_folder = place.path.endswith("/")
    pattern = patterns.escape(survey.project.relative(place.path)) + "/**" * is_folder
    rule = f'{json.dumps(pattern, ensure_ascii=False)} = "{place.system}"'
    what = f"the folder {place.path}" if is_folder else "the name"
    return Finding(
        place.source.path,
        f"{what} looks meant for {place.system}, beside {other.path}, but limits nothing",
        f"if it is, add this under [rules] in condbuild.toml: {rule}",
        variants=survey.selecting(place.source.path),
        note=True,
    )
