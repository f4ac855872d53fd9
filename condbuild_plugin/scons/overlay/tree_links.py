"""Makes one path of a variant's tree stand for a file: by a symbolic link, or else a hard link or a copy."""

from __future__ import annotations

import os
import shutil
from functools import cached_property

from ...core.trace import suppress, trace
from ...project import writing
from .contents import Item
from .scratch import Scratch


class TreeLinks:
    """A `spot` is an absolute path in the tree."""

    def __init__(self, scratch: Scratch) -> None:
        self._scratch = scratch
        #: Without symbolic links: the inode of each file that stands for another.
        self._inodes: dict[str, int] = {}

    @cached_property
    def are_symbolic(self) -> bool:
        """Windows lets few users make symbolic links."""
        probe = os.path.join(self._scratch.folder, f"link-{os.getpid()}")
        try:
            self._scratch.make()
            os.symlink("_", probe, target_is_directory=True)
            is_link = os.path.islink(probe)
            os.unlink(probe)
        except (OSError, NotImplementedError) as error:
            trace("the tree gets hard links or copies, since no symbolic link can be made: %s", error)
            return False
        return is_link

    def put(self, spot: str, item: Item) -> None:
        """Make a spot stand for an item. Without symbolic links, that works for a file alone."""
        if self.are_symbolic:
            self.link(spot, item.path, is_folder=item.is_folder)
            return
        if not _is_copy(spot, item.path):
            self.remove(spot)
            if os.path.isfile(item.path):
                _link_hard_or_copy(item.path, spot)
        self._inodes[spot] = os.stat(spot).st_ino if os.path.isfile(spot) else 0

    def link(self, spot: str, text: str, *, is_folder: bool) -> None:
        """Make a symbolic link, unless it is there."""
        if _text_of_link(spot) == text:
            return
        self.remove(spot)
        with suppress(FileExistsError):  # another build of this variant was quicker
            os.symlink(text, spot, target_is_directory=is_folder)

    def remove(self, spot: str) -> None:
        """A hard link shares its mode with the user's file, which must stay read-only."""
        writing.remove(spot, read_only_too=False)

    def is_current(self, spot: str, real: str) -> bool:
        """Whether a spot gives a file as it is now."""
        return os.path.exists(spot) and (self.are_symbolic or _is_copy(spot, real))

    def is_from_command(self, spot: str) -> bool:
        """Whether a file is one that a command has written into the tree, and stands for no other."""
        if os.path.islink(spot) or not os.path.isfile(spot):
            return False
        return self._inodes.get(spot) != os.stat(spot).st_ino

    def forget(self) -> None:
        self._inodes.clear()


def _text_of_link(spot: str) -> str | None:
    try:
        return os.readlink(spot).removeprefix("\\\\?\\")
    except OSError:  # it is no link
        return None


def _link_hard_or_copy(path: str, spot: str) -> None:
    try:
        os.link(os.path.realpath(path), spot)
    except OSError as error:
        trace("copying %s into the tree, since no hard link can be made: %s", path, error)
        shutil.copy2(path, spot)


def _is_copy(spot: str, path: str) -> bool:
    try:
        copy, real = os.lstat(spot), os.stat(path)
    except OSError:
        return False
    is_alike = (copy.st_size, copy.st_mtime_ns) == (real.st_size, real.st_mtime_ns)
    return os.path.samestat(copy, real) or (is_alike and copy.st_ctime_ns > real.st_ctime_ns)
