"""The check around every build of the tests, that it has left the user's files alone.

It watches the test's whole temporary folder, so neighbours such as `../common` too.

- No build may change or remove a file, link or folder that no build has made, nor add anything to a `.git`.
- A build into variants' folders may not change the project at all, outside the build folder.
"""

import hashlib
import os
import stat
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path

#: The file that marks a variant's folder.
_RECORD = ".condbuild-outputs"
_BY_PRODUCTS = (".sconsign", "__pycache__")
_FOR_EDITORS = ("compile_commands.json", ".condbuild-editor")


@dataclass
class _Snapshot:
    #: The mode of each path, and its content or a link's target. Nothing in a variant's folder is here.
    entries: dict[Path, tuple[int, object]] = field(default_factory=dict)
    #: When each variant's folder was last changed.
    variant_folders: dict[Path, int] = field(default_factory=dict)


class Guard:
    def __init__(self, temporary):
        """Each folder in `temporary` belongs to one test."""
        self._temporary = Path(temporary).resolve()
        self._allowed = []
        #: What builds have made, as they left it. A file that the test has written since is the user's.
        self._made = {}

    def allow(self, root, pattern):
        self._allowed.append(Path(os.path.normpath(root.resolve() / pattern)))

    @contextmanager
    def watching(self, root, *, into_variants=False):
        """Fail if what runs meanwhile in the project at `root` does harm."""
        root = root.resolve()
        area = next((folder for folder in (root, *root.parents) if folder.parent == self._temporary), root)
        before = _snapshot(area)
        into_variants = into_variants or _calls_matrix(root)
        yield
        after = _snapshot(area, enter=before.entries)
        into_variants = into_variants or _has_built_variants(before, after)
        sealed = self._project_folders(root, area, before) if into_variants else []
        build_folders = {root / "build", *(folder.parent for folder in after.variant_folders)}
        build_folders |= {folder.parent for folder in before.variant_folders}
        harms = []
        for path in sorted(before.entries.keys() | after.entries.keys()):
            old, new = before.entries.get(path), after.entries.get(path)
            if old == new or _is_in(path, before.variant_folders):
                continue
            is_sealed = _is_in(path, sealed) and not _is_in(path, build_folders - {root, *root.parents})
            is_users = old is not None and not self._was_made(path, old)
            if not is_users:
                self._made[path] = new
            is_harm = is_users or is_sealed or ".git" in path.relative_to(area).parts
            if is_harm and not self._is_allowed(path, is_new_folder=not old and stat.S_ISDIR(new[0])):
                harms.append(f"{_verb(old, new)} {Path(os.path.relpath(path, root)).as_posix()}")
        assert not harms, (
            f"the build has {', '.join(harms[:20])}. If the test means that, say tree.may_change(PATH) before"
        )

    def _was_made(self, path, entry):
        """A test may have copied or moved a build folder, with the files that it has for editors."""
        return entry == self._made.get(path) or (path.name in _FOR_EDITORS and entry in self._made.values())

    def _project_folders(self, root, area, before):
        """The project, and the folders beside it in which the test has put files."""
        users = (
            path.relative_to(area).parts
            for path, entry in before.entries.items()
            if entry != self._made.get(path)
        )
        return {root, *(area / parts[0] for parts in users if len(parts) > 1)}

    def _is_allowed(self, path, *, is_new_folder):
        for pattern in self._allowed:
            pairs = zip(path.parts, pattern.parts, strict=False)
            is_deep_enough = len(path.parts) >= len(pattern.parts) or is_new_folder
            if is_deep_enough and all(name == part or fnmatchcase(name, part) for name, part in pairs):
                return True
        return False


def _verb(old, new):
    if old is None:
        return "added"
    return "removed" if new is None else "changed"


def _is_in(path, folders):
    return path in folders or any(parent in folders for parent in path.parents)


def _has_built_variants(before, after):
    """A build in place puts its tools for the host into `build/host`, which is marked like a variant's folder."""
    touched = before.variant_folders.items() ^ after.variant_folders.items()
    return any(folder.name.partition("-")[0] != "host" for folder, _ in touched)


def _calls_matrix(root):
    """A matrix that fails early, or only prints, leaves no folder to know it by."""
    with suppress(OSError):
        return b".Matrix(" in (root / "SConstruct").read_bytes()
    return False


def _snapshot(area, enter=()):
    """A variant's folder is passed over, unless it was an ordinary one before, and so is in `enter`."""
    snapshot = _Snapshot()
    for parent, folders, files in os.walk(area):
        for name in (*folders, *files):
            path = Path(parent, name)
            is_skipped = name.startswith(_BY_PRODUCTS)
            if name in folders and os.path.isfile(path / _RECORD) and not path.is_symlink():
                snapshot.variant_folders[path] = path.stat().st_mtime_ns
                is_skipped = path not in enter
            if not is_skipped:
                with suppress(FileNotFoundError, PermissionError):
                    snapshot.entries[path] = _entry(path)
            elif name in folders:
                folders.remove(name)
    return snapshot


def _entry(path):
    mode = path.lstat().st_mode
    if stat.S_ISLNK(mode):
        return mode, os.readlink(path)
    if stat.S_ISREG(mode) and os.access(path, os.R_OK):
        return mode, hashlib.sha1(path.read_bytes()).digest()
    return mode, None
