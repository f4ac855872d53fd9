"""Takes the check of unchanged objects off SCons, and makes it see changes that it would miss."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from ...core.paths import is_below
from ..compiling.compiles import MatrixGroup, group_of
from ..internals import Node, checks, process, sconsign, targets
from ..internals.targets import State
from ..messages import say
from ..state import Build, Run
from . import stored
from .fingerprints import Fingerprint, Fingerprints
from .index import Index, Known
from .stored import Stored, StoredOutput


@contextmanager
def recorded(run: Run) -> Iterator[None]:
    """Around a build that runs commands."""
    builds = [b for b in run.builds.values() if _folder_of(b) and b.setup.project.settings.build_record]
    if not builds or checks.must_see_all(run.home.top):
        yield
        return
    last_build = LastBuild(builds)
    try:
        yield
    finally:
        last_build.finish()


def _folder_of(build: Build) -> str:
    """Empty for a build in place, which leaves no record among the sources."""
    return build.place.ownership.folder if build.place.ownership else ""


class _Variant:
    """One folder's record, and what this run has done there."""

    def __init__(self, folder: str) -> None:
        self.folder = folder
        self.before: Stored | None = None
        self.passed: list[Node] = []
        #: The targets that SCons has checked, or built.
        self.checked: list[Node] = []


class LastBuild:
    """The records of the variants of one run."""

    def __init__(self, builds: Sequence[Build]) -> None:
        self._index = Index()
        self._fingerprints = Fingerprints(self._index)
        self._variants: dict[str, _Variant] = {}
        #: The targets that are neither passed as up to date, nor handed to SCons yet.
        self._open: dict[Node, _Variant] = {}
        self._has_said = False
        #: Whether a step other than a compile has run since the fingerprints were begun.
        self._may_have_written = False
        self._others: list[Node] = []
        for build in builds:
            folder = _folder_of(build)
            variant = self._variants.setdefault(folder, _Variant(folder))
            prefix = os.path.join(folder, "")
            self._open.update((node, variant) for node in build.targets if node.abspath.startswith(prefix))
        top = builds[0].setup.run.home.top
        #: Who deletes `.sconsign` expects everything to be built again.
        self._remembered_folders = set(sconsign.history(top.abspath).folders())
        checks.before_children(self._children)
        checks.take_digests_from(self._digest)
        process.around_tasks(self._task)

    def finish(self) -> None:
        """Write down what the build has left, also one that has failed."""
        reached = (*self._others, *(node for each in self._variants.values() for node in each.checked))
        has_run = any(targets.state(node) in (State.BUILT, State.FAILED) for node in reached)
        edited: dict[Node, bool] = {}

        def was_edited(node: Node) -> bool:
            if node not in edited:
                is_file = checks.text_of_value(node) is None
                edited[node] = is_file and self._index.was_edited(node.abspath)
            return edited[node]

        for variant in self._variants.values():
            if variant.before is None:
                continue
            outputs = dict(variant.before.outputs)
            for node in variant.passed if has_run else ():
                # A later step may have changed it.
                now, before = self._index.look(node.abspath), outputs[node.abspath]
                if now and now.digest != before.digest:
                    outputs[node.abspath] = StoredOutput(now.digest, before.noted)
            for node in variant.checked:
                if targets.is_done(node) and (output := self._output(node, was_edited)):
                    outputs[node.abspath] = output
            self._write(variant, variant.before, outputs)

    def _record_of(self, variant: _Variant) -> Stored:
        if variant.before is None:
            variant.before = stored.read(variant.folder)
            self._index.add(variant.before.files)
        return variant.before

    def _digest(self, node: Node) -> str | None:
        """SCons would take the mtime's word for a file that is two days old.

        A source is left for SCons to read when it compares it, since a step of the build may yet rewrite it.
        """
        known = self._index.look_anew(node.rfile().abspath)
        return known.digest if known and node.is_derived() else None

    @contextmanager
    def _task(self, made: list[Node], stop: Callable[[], None]) -> Iterator[None]:
        try:
            yield
        finally:
            if not all(map(group_of, made)):
                self._may_have_written = True

    def _inputs(self, node: Node, group: MatrixGroup) -> Fingerprint:
        if self._may_have_written:
            self._may_have_written = False
            self._fingerprints = Fingerprints(self._index)
        return self._fingerprints.of(node, group)

    def _children(self, parents: Sequence[Node], children: list[Node]) -> list[Node]:
        """SCons is about to go through some targets' inputs. Those that are left out, it asks for again.

        A command may write a header that it does not declare, as `bison -d` does. So no object is passed
        until all the other inputs are made.
        """
        for parent in parents:
            if variant := self._open.pop(parent, None):
                variant.checked.append(parent)
                self._rebuild_if_changed(parent, self._record_of(variant))
            else:
                self._others.append(parent)
        first = [node for parent in parents for node in targets.required(parent) if not targets.is_over(node)]
        awaited: dict[Node, None] = {}
        unchanged: list[tuple[Node, Known]] = []
        current: dict[MatrixGroup, bool] = {}
        left = []
        for node in children:
            variant = self._open.get(node)
            if variant is None:
                if first or not self._pass_source(node):
                    left.append(node)
                continue
            output = self._record_of(variant).outputs.get(node.abspath)
            group = output and output.made_from and not checks.is_awaited(node) and group_of(node)
            if group and group not in current:
                current[group] = group.recipe.is_current()
            if not (output and group and current[group]):
                left.append(node)
            elif first:
                awaited.update(dict.fromkeys(first))
            elif (inputs := self._inputs(node, group)).awaited:
                awaited.update(dict.fromkeys(inputs.awaited))
            elif inputs.digest == output.made_from and (known := self._as_left(node, output)):
                unchanged.append((node, known))
            else:
                left.append(node)
        if unchanged and not awaited and not any(map(_may_run_a_command, left)):
            for node, known in unchanged:
                _pass_as(node, known)
                self._open.pop(node).passed.append(node)
        return [*awaited, *left]

    def _as_left(self, node: Node, output: StoredOutput) -> Known | None:
        """An output, if it is as the last build left it."""
        known = self._index.look(node.abspath)
        is_same = known and known.digest == output.digest and node.dir.abspath in self._remembered_folders
        return known if is_same else None

    def _pass_source(self, node: Node) -> bool:
        """Of a source that is as it was, SCons would only write down again what it has."""
        known = checks.is_unvisited_source(node) and self._index.unchanged(node.abspath)
        if known:
            _pass_as(node, known)
        return bool(known)

    def _rebuild_if_changed(self, node: Node, record: Stored) -> None:
        """SCons compares a target's inputs with those of the last build that it got to write down.

        The file itself may be from a later build that was killed, or from somebody else.
        """
        now = self._index.look(node.abspath)
        noted = now and checks.stored_digest(node)
        if not now or not noted:
            return
        output = record.outputs.get(node.abspath)
        is_spoiled = output is not None and output.digest is None
        if is_spoiled or (now.digest != noted and (output is None or output[:2] != (now.digest, noted))):
            checks.build_anyway(node)
            if not is_spoiled and not self._has_said:
                self._has_said = True
                say(f"{node.path} is not what the last finished build left, so it is built again")

    def _output(self, node: Node, was_edited: Callable[[Node], bool]) -> StoredOutput | None:
        now = self._index.look(node.abspath)
        if now is None:
            return None
        noted, group = checks.noted_digest(node), group_of(node)
        inputs = group and group.recipe.is_current() and self._inputs(node, group)
        if not inputs or not inputs.digest:
            return StoredOutput(now.digest, noted)
        files = inputs.all_nodes()
        if any(was_edited(each) for each in files if not each.is_derived()):
            return StoredOutput(None if targets.state(node) is State.BUILT else now.digest, noted)
        is_sure = noted == now.digest and checks.has_compared(node, files, self._digest_seen)
        return StoredOutput(now.digest, noted, inputs.digest if is_sure else None)

    def _digest_seen(self, node: Node) -> str | None:
        known = self._fingerprints.file(node)[1]
        return known.digest if known else None

    def _write(self, variant: _Variant, before: Stored, outputs: dict[str, StoredOutput]) -> None:
        """Each variant keeps its own files, and those outside all variants' folders."""
        others = (folder for folder in self._variants if not is_below(variant.folder, folder))
        prefixes = tuple(os.path.join(folder, "") for folder in others)
        files = dict(before.files)
        for path in self._index.first_seen:
            if not path.startswith(prefixes) and (known := self._index.stored(path)):
                files[path] = known
        if Stored(files, outputs) != before and os.path.isdir(variant.folder):
            gone = {path for path in files.keys() - self._index.first_seen if not os.path.exists(path)}
            stored.write(
                variant.folder,
                Stored(
                    {path: known for path, known in files.items() if path not in gone},
                    {path: output for path, output in outputs.items() if path not in gone},
                ),
            )


def _may_run_a_command(node: Node) -> bool:
    """Whether SCons may run anything but a compiler to bring a node up to date."""
    if targets.is_over(node) or checks.is_unvisited_source(node):
        return False
    inputs = (*node.sources, *targets.stated_dependencies(node))
    return not group_of(node) or any(each.is_derived() and not targets.is_over(each) for each in inputs)


def _pass_as(node: Node, known: Known) -> None:
    digest = known.digest if node.is_derived() else None
    checks.pass_as_up_to_date(node, digest, size=known.stamp.size, time=known.stamp.modified_ns // 10**9)
