"""A command or an action that writes its target by the project's name for it, as `mv v.tmp v.h` does.

The variant gets the new file, and the project keeps its own.
"""

from __future__ import annotations

import os
import shutil
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager

from SCons.Node.FS import Dir

from ...core.errors import CondbuildError
from ...core.paths import shown
from ...core.trace import trace
from ...project.build_folders import OURS
from ...project.stamps import stamp_at
from ...project.writing import remove_file, replacing
from ..internals import Node
from ..messages import stop, warn
from .contents import Contents
from .snapshot import digest_of


@contextmanager
def moved_to_variant(
    contents: Contents, targets: Sequence[Node], locks: Mapping[str, threading.Lock], *, are_likely: bool
) -> Iterator[None]:
    """Around a step: move each target that it writes into the project to the variant's folder.

    The step waits for other variants if strays `are_likely`, or if the project has a file to protect.
    """
    with ExitStack() as stack:
        for target in sorted(targets, key=lambda node: node.abspath):
            original = contents.in_place(target.abspath)
            if original == target.abspath or isinstance(target, Dir) or os.path.isdir(original):
                continue
            if are_likely or os.path.lexists(original):
                stack.enter_context(locks[original])
            stack.enter_context(_Stray(original, target.abspath, contents.top).guarded())
        yield


class _Stray:
    """One target, and the project's path for it."""

    def __init__(self, original: str, target: str, top: str) -> None:
        self._original, self._target, self._top = original, target, top
        self._link = os.readlink(original) if os.path.islink(original) else None
        self._stamp = stamp_at(original)
        #: What a command writes when it opens the original.
        self._file = os.path.realpath(original) if self._link else original
        #: On disk, so that it outlasts a build that is killed.
        self._backup = os.path.join(os.path.dirname(target), f"{OURS}kept-{os.path.basename(target)}")

    @contextmanager
    def guarded(self) -> Iterator[None]:
        with self._reporting_errors():
            self._rescue_backup()
            if os.path.isfile(self._file):
                os.makedirs(os.path.dirname(self._backup), exist_ok=True)
                with replacing(self._backup, os.path.basename(self._backup) + "~") as draft:
                    shutil.copy2(self._file, draft)
        project_stamps, target_stamp = self._stamps(), stamp_at(self._target)
        try:
            yield
        finally:
            # A step that writes both means to update the project. Or else the user has saved the file.
            is_written = stamp_at(self._target) not in (None, target_stamp)
            with self._reporting_errors():
                if not is_written and self._has_changed(project_stamps):
                    self._put_right()
                if os.path.exists(self._backup):
                    remove_file(self._backup)

    def _stamps(self) -> object:
        return stamp_at(self._original), stamp_at(self._file)

    def _has_changed(self, stamps: object) -> bool:
        if self._stamps() != stamps:
            return True
        return os.path.exists(self._backup) and digest_of(self._backup) != digest_of(self._file)

    def _put_right(self) -> None:
        if os.path.isdir(self._original):
            return
        trace("a command has written %s, so that becomes %s and is put back", self._original, self._target)
        if os.path.isfile(self._original):
            if os.path.lexists(self._target):
                remove_file(self._target)
            shutil.copy(self._original, self._target)
        if self._link and not os.path.islink(self._original):
            self._restore_link(self._link)
        if os.path.exists(self._backup):
            self._restore()
        elif os.path.isfile(self._file):
            remove_file(self._file)

    def _restore_link(self, text: str) -> None:
        if os.path.lexists(self._original):
            remove_file(self._original)
        os.symlink(text, self._original)
        if self._stamp and os.utime in os.supports_follow_symlinks:
            os.utime(self._original, ns=(self._stamp.modified_ns,) * 2, follow_symlinks=False)

    def _restore(self) -> None:
        """Into the same file if possible, which may have other hard links."""
        if os.path.islink(self._file) or (os.path.exists(self._file) and not os.access(self._file, os.W_OK)):
            remove_file(self._file)
        shutil.copy2(self._backup, self._file)

    def _rescue_backup(self) -> None:
        """After a killed build. The user may have edited the project's file since, so that stays."""
        if not os.path.exists(self._backup):
            return
        if digest_of(self._backup) == digest_of(self._file):
            remove_file(self._backup)
            return
        rescued = self._original + ".orig"
        while os.path.lexists(rescued):
            rescued += "~"
        shutil.move(self._backup, rescued)
        message = (
            f"a build was killed while a command may have been writing {shown(self._original, self._top)}"
        )
        warn(str(CondbuildError(message, hint=f"what it held before is in {shown(rescued, self._top)}")))

    @contextmanager
    def _reporting_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            message = f"cannot keep {shown(self._original, self._top)} as it is: {error.strerror}"
            raise stop(CondbuildError(message, hint="make the command write $TARGET")) from None
