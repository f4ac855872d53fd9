"""Libraries from conda-forge, or another channel of conda packages.

With the lock and a warm cache, a build needs only this module and `lock.py`: the others are imported late.
"""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from ...core.errors import CondbuildError
from ...core.trace import trace
from ...core.variant import Variant, platform_of
from ...hookspecs import hookimpl
from ...project.locks import briefly_locked
from ...project.settings.files import LOCAL_FILE_NAME
from ...project.settings.libraries import LOCK
from .. import store
from ..source import LibraryFolder, LibraryOrder, LibrarySource
from . import channels, lock
from .lock import Package, Solution

#: GCC's libraries, under their new and old names, and the package that links libgomp's file to its name.
_OF_GCC = re.compile(r"lib(gcc|stdcxx|gomp)(-ng)?|_openmp_mutex")


class Conda(LibrarySource):
    key = "version"

    def lacks(self, variant: Variant) -> str | None:
        if variant.abi == "musl":
            return "conda's packages for Linux need glibc"
        return None if channels.subdir(variant) else "conda has no packages for that platform"

    def get(self, order: LibraryOrder) -> list[LibraryFolder]:
        packages = _of_use(_solution(order).packages, order)
        folder = store.path_for(str(channels.subdir(order.variant)), (each.sha256 for each in packages))
        prefix = "Library" if order.variant.os == "windows" else ""

        def fill(draft: str) -> None:
            _require_rattler()
            from .installing import install

            install(packages, order, draft, folder, prefix)

        path = os.path.normpath(os.path.join(store.filled(folder, fill), prefix))
        known = {package.name: package.version for package in packages}
        versions = {name: known.get(name.lower(), "") for name in order.wanted}
        return [LibraryFolder(path=path, versions=versions, is_fixed=True)]


@hookimpl
def condbuild_library_sources() -> list[LibrarySource]:
    return [Conda()]


def _of_use(packages: Sequence[Package], order: LibraryOrder) -> list[Package]:
    """A program loads one libstdc++, so it must link and run with the newer: the packages' or GCC's own."""
    majors = (each.version.partition(".")[0] for each in packages if each.name in ("libgcc", "libgcc-ng"))
    theirs = next(filter(str.isdecimal, majors), None)
    if theirs and order.variant.os == "linux" and order.gcc_version() > int(theirs):
        trace("the compiler's libstdc++ and libgcc are newer than those of GCC %s in the packages", theirs)
        return [each for each in packages if not _OF_GCC.fullmatch(each.name)]
    # Windows has had its own C library since version 10, and would not load another.
    return [each for each in packages if each.name != "ucrt"]


def _solution(order: LibraryOrder) -> Solution:
    path = os.path.join(order.root, LOCK)
    names = tuple(channels.by_name(order))
    question = Solution(platform_of(order.variant).name, names, dict(order.wanted), ())
    if not order.settings.has_personal_packages:
        return _from_lock(path, question, order)
    # One person's choices go into a lock in the cache. They are made anew when the project's have changed.
    shared = [each for each in lock.read(path) if each.platform == question.platform]
    sums = (package.sha256 for each in shared for package in each.packages)
    personal = store.path_for("personal", [os.path.realpath(path), question.platform, *sums]) + ".lock"
    if order.update:
        order.say(f"{LOCK} stays as it is, because {LOCAL_FILE_NAME} changes the packages or channels")
    return _from_lock(personal, question, order, shared)


def _from_lock(
    path: str, question: Solution, order: LibraryOrder, shared: Sequence[Solution] = ()
) -> Solution:
    """A lock's packages for the order. If it has none, they are chosen close to `shared`, and added."""
    if not order.update and (known := lock.answer([*lock.read(path), *shared], question)):
        return known
    _require_rattler()
    from .solving import solve

    # The variants' processes all add to the one file.
    with briefly_locked(Path(store.path_for("locking", [os.path.realpath(path)]))):
        solutions = lock.read(path)
        if not order.update and (known := lock.answer(solutions, question)):
            return known
        earlier = [each for each in (*solutions, *shared) if each.platform == question.platform]
        preferred = {package.name: package for each in earlier for package in each.packages}
        solution = question._replace(packages=solve(order, [] if order.update else [*preferred.values()]))
        if order.may_write_lock:
            kept = [each for each in solutions if not _is_replaced(each, solution, order)]
            lock.write(path, [*kept, solution])
    return solution


def _is_replaced(old: Solution, new: Solution, order: LibraryOrder) -> bool:
    """Another platform's stays until that is built, so that it can keep the versions that still fit."""
    if old.platform != new.platform:
        return False
    libraries = order.settings.libraries
    asked = {name: library.keys.get(Conda.key) for name, library in libraries.items()}
    always = {name for name in new.wanted if not libraries[name].when and len(libraries[name].keys) == 1}
    may_be_asked = old.wanted.items() <= asked.items() and always <= old.wanted.keys()
    return old.wanted == new.wanted or old.channels != new.channels or not may_be_asked


def _require_rattler() -> None:
    if find_spec("rattler") is None:
        raise CondbuildError(
            "libraries from conda's packages need py-rattler",
            hint="install condbuild with its 'libraries' extra, or: pip install 'py-rattler>=0.28,<0.29'",
        )
