"""Notices what scripts ask about paths, which Python's audit hook does not report."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from types import BuiltinFunctionType

#: From Python 3.12 on Windows these are written in C, and do not call `os.stat`.
_TESTS = ("exists", "lexists", "isfile", "isdir", "islink")


class _Noticing:
    """A class, since a function would become a method where a script keeps it in a class of its own."""

    def __init__(self, original: Callable[..., object], notice: Callable[[str], None]) -> None:
        self._original, self._notice = original, notice
        self.__name__ = original.__name__

    def __call__(self, path: object, *rest: object, **keywords: object) -> object:
        if isinstance(path, str | os.PathLike):
            self._notice(os.fsdecode(path))
        return self._original(path, *rest, **keywords)


@contextmanager
def noticed(notice: Callable[[str], None]) -> Iterator[None]:
    """Call a function with each path that is looked for, made absolute, or searched for modules."""
    is_busy = False

    def notice_once(name: str) -> None:
        nonlocal is_busy
        if not is_busy:
            is_busy = True
            try:
                notice(name)
            finally:
                is_busy = False

    def path_hook(folder: str) -> None:
        notice_once(folder)
        raise ImportError

    tests = [name for name in _TESTS if isinstance(getattr(os.path, name), BuiltinFunctionType)]
    functions = [(os, "stat"), (os, "lstat"), *((os.path, name) for name in ("abspath", "realpath", *tests))]
    with ExitStack() as stack:
        for module, name in functions:
            original = getattr(module, name)
            replacement = _Noticing(original, notice_once)
            for able in (os.supports_fd, os.supports_dir_fd, os.supports_follow_symlinks):
                if original in able:
                    able.add(replacement)
            setattr(module, name, replacement)
            stack.callback(setattr, module, name, original)
        sys.path_hooks.insert(0, path_hook)  # type: ignore[arg-type]
        stack.callback(sys.path_hooks.remove, path_hook)  # type: ignore[arg-type]
        yield
