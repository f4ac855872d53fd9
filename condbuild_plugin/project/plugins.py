"""Finds plugins and calls their hooks, so that whatever goes wrong names the plugin."""

from __future__ import annotations

import importlib
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from types import ModuleType
from typing import Any

import pluggy

from .. import built_in, hookspecs
from ..core.errors import CondbuildError
from ..core.spelling import suggestion
from ..core.trace import suppress

_GROUP = "condbuild"
_HOOKS = [name for name in vars(hookspecs) if name.startswith("condbuild_")]


class _Manager(pluggy.PluginManager):
    def parse_hookimpl_opts(self, plugin: object, name: str) -> Any:
        """Take a `condbuild_*` function for a hook even without its decorator, rather than ignore it."""
        is_built_in = isinstance(plugin, ModuleType) and plugin.__name__.startswith("condbuild_plugin.")
        if is_built_in and not name.startswith("condbuild_"):
            return None  # pluggy takes longer over a module's other names than `select` over its files
        options = super().parse_hookimpl_opts(plugin, name)
        if options is None and name.startswith("condbuild_") and callable(getattr(plugin, name)):
            return {}
        return options


class Plugins:
    """The plugins of one project. The later a plugin is added, the earlier it is asked."""

    def __init__(self) -> None:
        self._manager = _Manager(_GROUP)
        self._manager.add_hookspecs(hookspecs)
        self._not_loaded = dict(built_in.PLUGINS)

    def add_installed(self) -> None:
        for name, plugin in _installed():
            self.add(plugin, name)

    def add_named(self, plugins: Iterable[object], root: str) -> None:
        """Add the `plugins` setting: objects, and modules that may live under the project's root."""
        for plugin in plugins:
            self.add(_import(plugin, root) if isinstance(plugin, str) else plugin)

    def add(self, plugin: object, name: str | None = None) -> None:
        if self._manager.is_registered(plugin):
            return
        name = name or getattr(plugin, "__name__", type(plugin).__name__)
        if isinstance(plugin, type):
            raise CondbuildError(f"the plugin {name!r} is a class", hint=f"pass an instance: {name}()")
        while self._manager.has_plugin(name):
            name += "'"
        try:
            self._manager.register(plugin, name)
        except pluggy.PluginValidationError as error:
            raise CondbuildError(
                f"the plugin {name!r} has a bad hook: {' '.join(str(error).split())}"
            ) from None
        for caller in self._manager.get_hookcallers(plugin) or ():
            optional = all(impl.optionalhook for impl in caller.get_hookimpls())
            if not caller.has_spec() and not optional:
                raise CondbuildError(
                    f"the plugin {name!r} has an unknown hook {caller.name!r}",
                    hint=suggestion(caller.name, _HOOKS),
                )

    def implement(self, hook: str) -> bool:
        """Whether any plugin has this hook."""
        return bool(self._caller(hook).get_hookimpls())

    def call(self, hook: str, **arguments: object) -> Any:
        """Call a hook. Its results come back as pluggy gives them."""
        return self._call(self._caller(hook), arguments)

    def _call(self, caller: pluggy.HookCaller, arguments: Mapping[str, object]) -> Any:
        try:
            return caller(**arguments)
        except CondbuildError:
            raise
        except Exception as error:
            codes = {getattr(i.function, "__code__", None): i.plugin_name for i in caller.get_hookimpls()}
            culprit = next((codes[code] for code, _ in _frames(error) if code in codes), "?")
            raise failure(f"the plugin {culprit!r} failed in {caller.name}", error) from error

    def first(self, hook: str, wanted: str, valid: Callable[[Any], bool], **arguments: object) -> Any:
        """The result of a first-result hook, checked."""
        result = self.call(hook, **arguments)
        if result is not None and not valid(result):
            raise self._bad_result(hook, wanted, result)
        return result

    def in_turn(
        self, hook: str, wanted: str, valid: Callable[[Any], bool], **arguments: object
    ) -> Iterator[Any]:
        """What a first-result hook would give if each plugin were the only one, in the order of asking."""
        impls = self._caller(hook).get_hookimpls()[::-1]
        plugins = [impl.plugin for impl in impls if not impl.wrapper and not impl.hookwrapper]
        for plugin in plugins:
            others = [other for other in plugins if other is not plugin]
            result = self._call(self._manager.subset_hook_caller(hook, others), arguments)
            if result is not None:
                if not valid(result):
                    raise self._bad_result(hook, wanted, result)
                yield result

    def each(self, hook: str, wanted: str, valid: Callable[[Any], bool], **arguments: object) -> list[Any]:
        """The results of a hook, checked, in the order in which their plugins were added."""
        results: list[Any] = self.call(hook, **arguments)[::-1]
        for result in results:
            if not valid(result):
                raise self._bad_result(hook, wanted, result)
        return results

    def collect(self, hook: str, kind: type, **arguments: object) -> list[Any]:
        """All the items of a hook that returns a list of `kind`."""

        def valid(result: Any) -> bool:
            return isinstance(result, list | tuple | set | frozenset) and all(
                isinstance(x, kind) for x in result
            )

        results = self.each(hook, f"a list of {kind.__name__}", valid, **arguments)
        return [item for result in results for item in result]

    def _caller(self, hook: str) -> pluggy.HookCaller:
        for module in self._not_loaded.pop(hook, ()):
            self.add(importlib.import_module(f"{built_in.__package__}.{module}"))
        caller: pluggy.HookCaller = getattr(self._manager.hook, hook)
        return caller

    def _bad_result(self, hook: str, wanted: str, result: object) -> CondbuildError:
        names = [
            repr(impl.plugin_name)
            for impl in self._caller(hook).get_hookimpls()
            if not impl.function.__module__.startswith("condbuild_plugin.")
        ]
        return CondbuildError(
            f"{hook} of the plugin {' or '.join(names)} must return {wanted}, not {result!r}"
        )


def failure(what: str, error: Exception) -> CondbuildError:
    """One message for an exception in a plugin's code, placed at the line that raised it."""
    places = [
        (code.co_filename, line) for code, line in _frames(error) if not code.co_filename.startswith("<")
    ]
    path, line = places[-1] if places else (None, None)
    return CondbuildError(f"{what}: {type(error).__name__}: {error}", path=path, line=line)


def _frames(error: Exception) -> Iterable[tuple[Any, int]]:
    traceback = error.__traceback__
    while traceback:
        yield traceback.tb_frame.f_code, traceback.tb_lineno
        traceback = traceback.tb_next


@cache
def _installed() -> tuple[tuple[str, object], ...]:
    if not any(map(_may_offer_plugins, sys.path)):
        return ()
    from importlib.metadata import entry_points

    plugins = []
    for entry in sorted(entry_points(group=_GROUP), key=lambda entry: entry.name):
        try:
            plugins.append((entry.name, entry.load()))
        except Exception as error:
            raise failure(f"the installed plugin {entry.name!r} cannot be loaded", error) from error
    return tuple(plugins)


def _may_offer_plugins(folder: str) -> bool:
    """A quick look, since importing importlib.metadata is a sixth of what `list` takes."""
    try:
        names = os.listdir(folder or ".")
    except OSError:
        return os.path.isfile(folder)  # an archive
    for name in names:
        if name.lower().endswith((".dist-info", ".egg-info")) or name == "EGG-INFO":
            path = os.path.join(folder, name, "entry_points.txt")
            if os.path.isfile(path) and _names_our_group(path):
                return True
    return False


def _names_our_group(entry_points: str) -> bool:
    with suppress(OSError), open(entry_points, "rb") as file:
        return f"[{_GROUP}]".encode() in file.read()
    return False


def _import(name: str, root: str) -> object:
    sys.path.insert(0, root)
    try:
        return importlib.import_module(name)
    except Exception as error:
        if isinstance(error, ModuleNotFoundError) and f"{name}.".startswith(f"{error.name}."):
            raise CondbuildError(
                f"the plugin {name!r} was not found",
                hint=f"name the module and not its file: {name.removesuffix('.py')!r}"
                if name.endswith(".py")
                else f"install it, or put it in {name.replace('.', os.sep)}.py beside the settings",
            ) from None
        raise failure(f"the plugin {name!r} cannot be loaded", error) from error
    finally:
        sys.path.remove(root)
