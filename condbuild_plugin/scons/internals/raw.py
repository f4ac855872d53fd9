"""SCons's objects as this package alone may use them. `requirements.py` checks that SCons has all of it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from types import SimpleNamespace
from typing import Protocol

from .protocols import Builder, Env, FileSystem, Node, Options


class RawNode(Node, Protocol):
    """A file, or what may yet turn out to be one. An alias or a value has most of this too."""

    always_build: bool | None
    #: Free for anybody's use.
    attributes: SimpleNamespace
    builder: RawBuilder
    changed_since_last_build: int
    cwd: Node
    depends: list[Node]
    depends_set: set[Node]
    duplicate: bool
    env: Env
    ignore: list[Node]
    ignore_set: set[Node]
    implicit: list[Node] | None
    includes: list[tuple[str, ...]] | None
    nocache: bool
    noclean: bool
    precious: bool
    prerequisites: Sequence[Node] | None
    pseudo: bool
    side_effect: bool
    side_effects: list[Node]
    sources_set: set[Node]
    waiting_parents: set[Node]

    def _children_reset(self) -> None: ...
    def _get_scanner(self, env: Env, first: object, root: object, keywords: dict[str, object]) -> object: ...
    def add_prerequisite(self, nodes: Sequence[Node]) -> None: ...
    def add_source(self, nodes: Sequence[Node]) -> None: ...
    def add_to_implicit(self, nodes: Sequence[Node]) -> None: ...
    def builder_set(self, builder: Builder) -> None: ...
    def clear_memoized_values(self) -> None: ...
    def disambiguate(self) -> RawNode: ...
    def env_set(self, env: Env) -> None: ...
    def get_build_env(self) -> Env: ...
    def get_build_scanner_path(self, scanner: object) -> Sequence[Node]: ...
    def get_csig(self) -> str: ...
    def get_executor(self) -> RawExecutor: ...
    def get_found_includes(self, env: Env, scanner: object, path: Sequence[Node]) -> list[Node]: ...
    def get_implicit_deps(
        self, env: Env, scanner: object, search_path: Callable[[object], Sequence[Node]]
    ) -> list[Node]: ...
    def get_ninfo(self) -> FileInfo: ...
    def get_state(self) -> int: ...
    def get_stored_info(self) -> StoredInfo: ...
    def get_target_scanner(self) -> object: ...
    def has_explicit_builder(self) -> bool: ...
    def scanner_key(self) -> str: ...
    def set_executor(self, executor: RawExecutor) -> None: ...
    def set_explicit(self, is_explicit: bool) -> None: ...
    def set_state(self, state: int) -> None: ...


class RawFolder(Node, Protocol):
    duplicate: bool
    entries: dict[str, Node]
    repositories: list[Node]
    root: RawRoot
    srcdir: Node | None
    variant_dirs: list[Node]

    def get_all_rdirs(self) -> list[Node]: ...
    def get_labspath(self) -> str: ...
    def link(self, source: Node, duplicate: bool) -> None: ...
    def srcdir_find_file(self, name: str) -> tuple[Node | None, Node | None]: ...
    def srcdir_list(self) -> list[Node]: ...
    def up(self) -> Node | None: ...


class RawRoot(Node, Protocol):
    def _lookup_abs(self, path: str, kind: type) -> Node: ...


class RawFileSystem(FileSystem, Protocol):
    def get_root(self, drive: str) -> Node: ...


class RawEnv(Env, Protocol):
    def arg2nodes(self, names: object, factory: object, **variables: object) -> list[Node]: ...
    def get_factory(self, factory: object) -> object: ...


class RawBuilder(Builder, Protocol):
    action: RawAction
    emitter: object
    ensure_suffix: bool
    is_explicit: bool
    multi: bool
    prefix: object
    source_factory: object
    source_scanner: object
    suffix: object
    target_factory: object
    target_scanner: object

    def _adjustixes(self, names: object, prefix: str | None, suffix: str, ensure: bool = False) -> object: ...
    def get_prefix(self, env: Env, sources: Sequence[Node]) -> str: ...
    def get_src_suffix(self, env: Env) -> str: ...
    def get_suffix(self, env: Env, sources: Sequence[Node]) -> str: ...
    def splitext(self, name: str, env: Env) -> tuple[str, str]: ...
    def src_suffixes(self, env: Env) -> list[str]: ...


class RawAction(Protocol):
    def batch_key(self, env: Env, targets: Sequence[Node], sources: Sequence[Node]) -> object: ...
    def get_contents(self, targets: Sequence[Node], sources: Sequence[Node], env: Env) -> bytes: ...


class RawExecutor(Protocol):
    batches: list[Batch]
    builder_kw: dict[str, object]
    overridelist: list[Mapping[str, object]]
    post_actions: list[object]
    pre_actions: list[object]

    def add_post_action(self, action: object) -> None: ...
    def cleanup(self) -> None: ...
    def get_action_list(self) -> list[RawAction]: ...
    def get_all_targets(self) -> list[Node]: ...


class Batch(Protocol):
    sources: list[Node]


class Taskmaster(Protocol):
    def stop(self) -> None: ...


class Task(Protocol):
    targets: list[Node]
    tm: Taskmaster


class Parser(Protocol):
    #: The words that are no options.
    largs: list[str]
    values: Options

    def get_option(self, name: str) -> object: ...


class Tool(Protocol):
    generate: object


class FileInfo(Protocol):
    """An attribute is missing until SCons has found it out."""

    csig: str
    size: int
    timestamp: int


class BuildInfo(Protocol):
    #: The digest of the command that made the file.
    bactsig: str | None


class StoredInfo(Protocol):
    """A file's entry in `.sconsign`."""

    binfo: BuildInfo
    ninfo: FileInfo
