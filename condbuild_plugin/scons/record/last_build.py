"""Takes the check of unchanged objects off SCons, and makes it see changes that it would miss."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache

from ...core.paths import is_below
from ...core.trace import IS_ON, trace
from ..compiling.compiles import Group, group_of
from ..internals import Layer, Node, checks, notes_on, process, sconsign, targets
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


@dataclass
class _Triage:
    """The inputs of some targets, sorted by what is to become of them."""

    #: What the targets have from `Requires`, and is not made yet.
    required: list[Node]
    #: What must be made before some of the inputs can be judged.
    awaited: dict[Node, None] = field(default_factory=dict)
    #: The objects that are as the last build left them, and whose inputs are too.
    unchanged: list[tuple[Node, Known]] = field(default_factory=list)
    for_scons: list[Node] = field(default_factory=list)
    _current: dict[Group, bool] = field(default_factory=dict)

    def is_current(self, group: Group) -> bool:
        """Whether a group's command is still the one that its environment gives."""
        if group not in self._current:
            self._current[group] = group.recipe.is_current()
        return self._current[group]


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
        self._remembered_folders = set(sconsign.history(top).folders())
        checks.before_children(self._children)
        checks.take_digests_from(self._digest)
        process.around_tasks(self._task, Layer.LAST_BUILD)

    def finish(self) -> None:
        """Write down what the build has left, also one that has failed."""
        reached = (*self._others, *(node for each in self._variants.values() for node in each.checked))
        has_run = any(targets.state(node) in (State.BUILT, State.FAILED) for node in reached)
        was_edited = cache(self._was_edited)
        for variant in self._variants.values():
            if variant.before is None:
                continue
            outputs = dict(variant.before.outputs)
            if has_run:
                self._note_later_changes(variant.passed, outputs)
            for node in variant.checked:
                if targets.is_done(node) and (output := self._output(node, was_edited)):
                    outputs[node.abspath] = output
            self._write(variant, variant.before, outputs)

    def _was_edited(self, node: Node) -> bool:
        return checks.text_of_value(node) is None and self._index.was_edited(checks.on_disk(node).abspath)

    def _note_later_changes(self, passed: Sequence[Node], outputs: dict[str, StoredOutput]) -> None:
        """A later step, such as strip, may have changed an object that was passed as up to date."""
        for node in passed:
            now, before = self._index.look(node.abspath), outputs[node.abspath]
            if now and now.digest != before.digest:
                outputs[node.abspath] = StoredOutput(now.digest, before.noted)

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

    def _inputs(self, node: Node, group: Group) -> Fingerprint:
        if self._may_have_written:
            self._may_have_written = False
            self._fingerprints = Fingerprints(self._index)
        return self._fingerprints.of(node, group)

    def _children(self, parents: Sequence[Node], children: list[Node]) -> list[Node]:
        """Return those of some targets' inputs that SCons is to go through now. It asks again for the rest.

        A command may write a header that it does not declare, as `bison -d` does. So no object is passed
        until all the other inputs are made.
        """
        for parent in parents:
            self._note_reached(parent)
        required = (node for parent in parents for node in targets.required(parent))
        triage = _Triage([node for node in required if not targets.is_over(node)])
        for node in children:
            if variant := self._open.get(node):
                self._sort_target(node, variant, triage)
            elif triage.required or not self._pass_source(node):
                triage.for_scons.append(node)
        self._pass_unchanged(triage)
        return [*triage.awaited, *triage.for_scons]

    def _note_reached(self, node: Node) -> None:
        """Note that SCons checks a target itself."""
        if variant := self._open.pop(node, None):
            variant.checked.append(node)
            self._rebuild_if_changed(node, self._record_of(variant))
        else:
            self._others.append(node)

    def _sort_target(self, node: Node, variant: _Variant, triage: _Triage) -> None:
        output = self._record_of(variant).outputs.get(node.abspath)
        if output is None or not output.made_from or checks.is_awaited(node):
            triage.for_scons.append(node)
            return
        group = group_of(node)
        if group is None or not triage.is_current(group):
            triage.for_scons.append(node)
        elif triage.required:
            triage.awaited.update(dict.fromkeys(triage.required))
        elif (inputs := self._inputs(node, group)).awaited:
            triage.awaited.update(dict.fromkeys(inputs.awaited))
        elif inputs.digest == output.made_from and (known := self._as_left(node, output)):
            triage.unchanged.append((node, known))
        else:
            triage.for_scons.append(node)

    def _pass_unchanged(self, triage: _Triage) -> None:
        if not triage.unchanged or triage.awaited or any(map(_may_run_a_command, triage.for_scons)):
            return
        for node, known in triage.unchanged:
            if IS_ON:
                trace("%s is skipped: it, its command and its inputs are as in the last build", node.path)
            _pass_as(node, known)
            notes_on(node).is_vouched_for = True
            self._open.pop(node).passed.append(node)

    def _as_left(self, node: Node, output: StoredOutput) -> Known | None:
        """An output, if it is as the last build left it."""
        known = self._index.look(node.abspath)
        if known is None or known.digest != output.digest:
            return None
        return known if node.dir.abspath in self._remembered_folders else None

    def _pass_source(self, node: Node) -> bool:
        """Pass a source that has not changed, of which SCons would only write down again what it has."""
        if not checks.is_unvisited_source(node):
            return False
        known = self._index.unchanged(checks.on_disk(node).abspath)
        if known:
            _pass_as(node, known)
        return known is not None

    def _rebuild_if_changed(self, node: Node, record: Stored) -> None:
        """SCons compares a target's inputs with those of the last build that it got to write down.

        The file itself may be from a later build that was killed, or from somebody else.
        """
        now = self._index.look(node.abspath)
        if now is None or not (noted := checks.stored_digest(node)):
            return
        output = record.outputs.get(node.abspath)
        if output is not None and output.digest is None:
            trace("%s is built again: an input was edited while it was being made", node.path)
            checks.build_anyway(node)
        elif now.digest != noted and (output is None or output[:2] != (now.digest, noted)):
            trace("%s is built again: it is not what the last finished build left", node.path)
            checks.build_anyway(node)
            if not self._has_said:
                self._has_said = True
                say(f"{node.path} is not what the last finished build left, so it is built again")

    def _output(self, node: Node, was_edited: Callable[[Node], bool]) -> StoredOutput | None:
        now = self._index.look(node.abspath)
        if now is None:
            return None
        noted, group = checks.noted_digest(node), group_of(node)
        if group is None or not group.recipe.is_current():
            return StoredOutput(now.digest, noted)
        inputs = self._inputs(node, group)
        if not inputs.digest:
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
        files = before.files | self._files_for(variant)
        if Stored(files, outputs) == before or not os.path.isdir(variant.folder):
            return
        for path in files.keys() - self._index.first_seen:
            if not os.path.exists(path):
                del files[path]
                outputs.pop(path, None)
        stored.write(variant.folder, Stored(files, outputs))

    def _files_for(self, variant: _Variant) -> dict[str, Known]:
        """Of the files that this run has seen: the variant's own, and those outside all variants' folders."""
        others = (folder for folder in self._variants if not is_below(variant.folder, folder))
        prefixes = tuple(os.path.join(folder, "") for folder in others)
        files = {}
        for path in self._index.first_seen:
            if not path.startswith(prefixes) and (known := self._index.stored(path)):
                files[path] = known
        return files


def _may_run_a_command(node: Node) -> bool:
    """Whether SCons may run anything but a compiler to bring a node up to date."""
    if targets.is_over(node) or checks.is_unvisited_source(node):
        return False
    inputs = (*node.sources, *targets.stated_dependencies(node))
    return not group_of(node) or any(each.is_derived() and not targets.is_over(each) for each in inputs)


def _pass_as(node: Node, known: Known) -> None:
    digest = known.digest if node.is_derived() else None
    checks.pass_as_up_to_date(node, digest, size=known.stamp.size, time=known.stamp.modified_ns // 10**9)
