"""Which libraries a variant has, and which source serves each."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from ..core import grammar
from ..core.errors import CondbuildError
from ..core.spelling import suggestion
from ..core.trace import trace
from ..core.variant import Variant, platform_of
from ..project.plugins import failure
from ..project.project import Project
from ..project.selector import Selector
from ..project.settings.libraries import Library
from .source import LibraryFolder, LibraryOrder, LibrarySource, NotForVariantError

#: Where a library has several keys, a plugin's comes first, and then these in this order.
_BUILT_IN = ("debian", "version", "path")


@dataclass(frozen=True, kw_only=True)
class Getting:
    """How to get libraries."""

    say: Callable[[str], None]
    update: bool = False
    may_write_lock: bool = True
    gcc_version: Callable[[], int] = lambda: 0
    #: Whether to go on without the libraries that are not there for the variant.
    is_lenient: bool = False

    def folders(self, selector: Selector, variant: Variant) -> list[LibraryFolder]:
        """The folders of a variant's libraries. What is not on this machine yet is downloaded."""
        project = selector.project
        folders: list[LibraryFolder] = []
        for source, wanted in self._wanted(selector, variant):
            order = LibraryOrder(
                wanted=wanted,
                variant=variant,
                root=project.root,
                update=self.update,
                say=self.say,
                settings=project.settings,
                may_write_lock=self.may_write_lock,
                gcc_version=self.gcc_version,
            )
            try:
                folders += _get(source, order)
            except NotForVariantError as error:
                self._go_without(error)
        return folders

    def _wanted(self, selector: Selector, variant: Variant) -> list[tuple[LibrarySource, dict[str, str]]]:
        sources = _sources(selector.project)
        wanted: dict[str, dict[str, str]] = {key: {} for key in sources}
        for name, library in selector.project.settings.libraries.items():
            _check_keys(name, library, sources)
            if library.when and not selector.facts(variant).satisfy(grammar.parse(library.when)):
                trace("%s goes without %s: %r does not hold", variant, name, library.when)
                continue
            try:
                key = _serving_key(name, library, sources, variant)
            except NotForVariantError as error:
                self._go_without(error)
            else:
                trace("%s gets %s by its %r", variant, name, key)
                wanted[key][name] = library.keys[key]
        return [(sources[key], wanted[key]) for key in _search_order(sources) if wanted[key]]

    def _go_without(self, error: NotForVariantError) -> None:
        if not self.is_lenient:
            raise error
        trace("went on after: %s", error.message)


def _sources(project: Project) -> dict[str, LibrarySource]:
    """By key, in the order in which they are tried."""
    found: list[LibrarySource] = project.plugins.collect("condbuild_library_sources", LibrarySource)
    by_key: dict[str, LibrarySource] = {}
    for source in found:
        if not isinstance(getattr(source, "key", None), str):
            raise CondbuildError(f"the source of libraries {type(source).__name__} has no key")
        # The built-in plugins are loaded last, and must not replace another's.
        if source.key not in by_key or not _is_built_in(source):
            by_key[source.key] = source
    return {key: by_key[key] for key in (*(key for key in by_key if key not in _BUILT_IN), *_BUILT_IN)}


def _search_order(sources: Mapping[str, LibrarySource]) -> list[str]:
    """A folder that the user names comes before the packages, whose dependencies may have the same files."""
    return ["path", *(key for key in sources if key not in _BUILT_IN), "version", "debian"]


def _is_built_in(source: LibrarySource) -> bool:
    return type(source).__module__.startswith(f"{__package__}.")


def _check_keys(name: str, library: Library, sources: Mapping[str, LibrarySource]) -> None:
    for key in library.keys:
        if key not in sources:
            hint = suggestion(key, [*sources, "when"])
            raise CondbuildError(f"unknown key 'libraries.{name}.{key}'", hint=hint)


def _serving_key(name: str, library: Library, sources: Mapping[str, LibrarySource], variant: Variant) -> str:
    reasons = []
    for key, source in sources.items():
        if key in library.keys:
            if (reason := source.lacks(variant)) is None:
                return key
            reasons.append(reason)
    raise NotForVariantError(
        f"the library {name!r} has no source for {platform_of(variant).name}: {'; '.join(reasons)}",
        hint=f"build it yourself and add its folder, or leave it out there:\n"
        f"{line_of(name, library, path=f'~/{name}/$CONDBUILD_VARIANT')}\n"
        f"{line_of(name, library, when=without(variant, library.when))}",
    )


def without(variant: Variant, when: str | None = None) -> str:
    """A condition that holds where `when` does, but not on this variant's platform."""
    if variant.abi == "musl":
        excluded = "not musl"
    elif variant.os in ("linux", "windows", "darwin"):
        excluded = f"not ({variant.os} and {variant.arch})"
    else:
        excluded = f"not {variant.os}"
    return f"({when}) and {excluded}" if when else excluded


def line_of(name: str, library: Library, **changed: str) -> str:
    """A library's line of the settings."""
    import json

    keys = {**library.keys, **({"when": library.when} if library.when else {}), **changed}
    key = name if name.replace("-", "_").isidentifier() else json.dumps(name)
    return f"{key} = {{ {', '.join(f'{key} = {json.dumps(value)}' for key, value in keys.items())} }}"


def _get(source: LibrarySource, order: LibraryOrder) -> Sequence[LibraryFolder]:
    try:
        folders = source.get(order)
    except CondbuildError:
        raise
    except Exception as error:
        if _is_built_in(source) and isinstance(error, OSError):
            raise CondbuildError(f"cannot get {', '.join(order.wanted)}: {error}") from None
        raise failure(f"the source of libraries {source.key!r} failed", error) from error
    if not isinstance(folders, list | tuple) or not all(map(_is_folder, folders)):
        raise CondbuildError(
            f"the source of libraries {source.key!r} must return a list of LibraryFolder,"
            f" each with the absolute path of a folder, not {folders!r}"
        )
    return folders


def _is_folder(folder: object) -> bool:
    return isinstance(folder, LibraryFolder) and os.path.isabs(folder.path) and os.path.isdir(folder.path)
