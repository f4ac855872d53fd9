"""Files that scripts write into the project as a matrix reads them. All variants share such a file."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from ...core import kinds
from ...core.errors import CondbuildError
from ...core.paths import is_below, shown
from ...project.build_folders import is_variant_folder
from ..messages import warn
from ..watching import Watcher, Watchers, is_started_by_script
from .snapshot import Snapshot, digest_of, is_of_project, listed

#: A compiler or a linker may read such a file through an option, and SCons then knows nothing of it.
_INPUTS = kinds.C_HEADERS | kinds.COMPILED | {".ld", ".lds", ".def", ".rsp"}
#: In place of a digest: the file was there, and has been written without notice.
_UNKNOWN = "?"
_HINT = "let env.Textfile write it, which gives each variant its own"


@dataclass(frozen=True)
class _Text:
    """What a file held once a variant's script had been read."""

    variant: str
    digest: str | None


class ScriptWrites:
    """What each variant's reading has left in the files that any of them wrote."""

    def __init__(self, top: str, watchers: Watchers) -> None:
        self._top, self._watchers = top, watchers
        self._variants: list[str] = []
        #: The project after the last reading, if that started a program.
        self._snapshot: Snapshot | None = None
        self._texts: dict[str, list[_Text]] = {}
        #: What a program changed for one variant, where the earlier ones had a text that is not known.
        self._doubtful: set[str] = set()

    @contextmanager
    def watching(self, variant: str, build_dir: str, *, is_alone: bool) -> Iterator[None]:
        """Around the reading of one variant. Raises if an earlier one would compile what this one wrote."""
        watcher = _Reading(self._top, self._snapshot, sees_programs=bool(self._variants) or not is_alone)
        with self._watchers.told(watcher):
            yield
        changed, self._snapshot = watcher.finish()
        for path, before in changed.items():
            # A path with the variant's name is its own.
            if path not in self._texts and variant not in shown(path, self._top):
                self._begin(path, before)
        self._variants.append(variant)
        for path, texts in self._texts.items():
            texts.append(_Text(variant, digest_of(path)))
            if _differ(texts) and not is_below(path, build_dir) and _may_be_read_unseen(path):
                raise self._error(path)

    def replaced_for(self, variant: str) -> dict[str, CondbuildError]:
        """The files that no longer hold what a variant's reading left, with the error for using each."""
        return {
            path: self._error(path)
            for path, texts in self._texts.items()
            if any(text.variant == variant and _differ([text, texts[-1]]) for text in texts)
        }

    def warn(self) -> None:
        """Once the scripts are read. A log harms no variant, but a command may read a file undeclared."""
        differing = {path for path, texts in self._texts.items() if _differ(texts)} | self._doubtful
        if paths := [path for path in differing if is_below(path, self._top) and not _leads_to_variant(path)]:
            message = f"{listed(paths, self._top)} changed from one variant's reading to the next"
            hint = "all variants share the project's files; if a command reads one, let env.Textfile write it"
            warn(str(CondbuildError(message, hint=hint)))

    def _begin(self, path: str, before: str | None) -> None:
        self._texts[path] = [_Text(name, before) for name in self._variants if before != _UNKNOWN]
        if self._variants and before == _UNKNOWN:
            self._doubtful.add(path)

    def _error(self, path: str) -> CondbuildError:
        *earlier, last = (text for text in self._texts[path] if text.digest)
        other = next(text for text in reversed(earlier) if text.digest != last.digest)
        return CondbuildError(
            f"the script writes {shown(path, self._top)} differently for"
            f" {other.variant} and {last.variant}, and all variants share that file",
            hint=_HINT,
        )


class _Reading(Watcher):
    """One variant's reading."""

    def __init__(self, top: str, known: Snapshot | None, *, sees_programs: bool) -> None:
        self._top, self._known, self._sees_programs = top, known, sees_programs
        self._digests: dict[str, str | None] = {}
        self._before: Snapshot | None = None

    def will_change(self, name: str) -> None:
        path = os.path.abspath(name)
        # To write a link is to write the file that it leads to.
        for each in (path, os.path.realpath(path)):
            is_shared = is_of_project(each, self._top) or not is_below(each, self._top)
            if is_shared and each not in self._digests:
                self._digests[each] = digest_of(each)

    def will_start(self, words: Sequence[str], folder: str, environ: Mapping[str, str]) -> None:
        if self._sees_programs and self._before is None and is_started_by_script():
            self._before = self._known or Snapshot(self._top)

    def finish(self) -> tuple[dict[str, str | None], Snapshot | None]:
        """Return the files that may have changed, and a snapshot of the project if a program has run.

        Each file comes with its digest before the reading, or with None if it was not there.
        """
        if self._before is None:
            return self._digests, None
        stamps, now = self._before.stamps, Snapshot(self._top)
        unseen = {path: _UNKNOWN if path in stamps else None for path in self._before.changed_in(now)}
        return unseen | self._digests, now


def _differ(texts: Sequence[_Text]) -> bool:
    """A variant that had no such file cannot have meant to use it."""
    had = [text for text in texts if text.digest]
    return len({text.digest for text in had}) > 1 and len({text.variant for text in had}) > 1


def _leads_to_variant(path: str) -> bool:
    """Whether a path is a link to a variant's folder, such as `latest`."""
    return os.path.islink(path) and is_variant_folder(path)


def _may_be_read_unseen(path: str) -> bool:
    if _leads_to_variant(path):
        return False
    names = os.listdir(path) if os.path.isdir(path) else [path, os.path.realpath(path)]
    return any(kinds.extension(name) in _INPUTS for name in names)
