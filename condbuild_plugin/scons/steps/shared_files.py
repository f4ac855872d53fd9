"""A matrix's own commands run in the project, and what they write there all variants share.

That is worth a warning. A target fails only where the disk shows that it has got another variant's file, so a
log or a cache fails nothing, and neither does a file that the user saves meanwhile.
"""

from __future__ import annotations

import hashlib
import os
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property

from ...core.errors import CondbuildError
from ...core.paths import is_below, shown
from ...core.trace import suppress
from ...project.stamps import Stamp, stamp_at
from ...toolchains import output
from ..compiling.resources import is_resource
from ..internals import Layer, Node, nodes, process, targets
from ..messages import stop, warn
from ..overlay.snapshot import Snapshot, digest_of, is_of_project, listed
from ..state import Build, Run, binding_of
from ..watching import Watcher
from .left_files import Left, LeftFiles

_TO_COPIES = "build in copies: leave env.Matrix out, and run condbuild build"


@dataclass(eq=False)
class _Step:
    """One run of the script's own commands or Python actions for some targets."""

    build: Build
    folder: str
    made: list[Node]
    #: The same for each variant's step: its first target's path in the variant's folder.
    name: str
    #: What it has started, with the variant's folder taken out.
    commands: list[str] = field(default_factory=list)
    #: None until it starts a program, or changes the project.
    start_ns: int | None = None
    end_ns: int | None = None

    @property
    def digest(self) -> str:
        return hashlib.sha256(ascii(self.commands).encode()).hexdigest()

    def was_running(self, stamp: Stamp) -> bool:
        """Whether it may have been running when a file was last changed."""
        if self.start_ns is None or not stamp.may_have_changed_since(self.start_ns):
            return False
        return self.end_ns is None or stamp.changed_ns <= self.end_ns


class SharedFiles(Watcher):
    """Walks the project as each variant starts its first command of the script's, and once at the end."""

    def __init__(self, run: Run) -> None:
        self._run, self._top = run, run.home.top
        self._builds = [build for build in run.builds.values() if build.place.moves_targets]
        self._replaced = {build: run.script_writes.replaced_for(build.variant.name) for build in self._builds}
        self._lock = threading.RLock()
        self._current = threading.local()
        self._steps: list[_Step] = []
        self._last_by_name: dict[str, _Step] = {}
        self._seen_folders: set[str] = set()
        self._snapshot: Snapshot | None = None
        self._changed: set[str] = set()
        #: The targets that were built, and turned out to be wrong.
        self.spoiled: dict[Node, CondbuildError] = {}

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Around a build that runs commands."""
        if not self._builds:
            yield
            return
        process.around_tasks(self._task, Layer.SHARED_FILES)
        try:
            with self._run.watchers.told(self):
                yield
        finally:
            # Under --interactive, SCons stays patched for the next build.
            self._finish()
            self._builds = []

    def will_change(self, name: str) -> None:
        step = getattr(self._current, "step", None)
        if step and step.start_ns is None and self._is_no_target(os.path.abspath(name)):
            self._start(step)

    def will_start(self, words: Sequence[str], folder: str, environ: Mapping[str, str]) -> None:
        if step := getattr(self._current, "step", None):
            text = " ".join([*words, folder, *_scripts_variables(environ, step.made[0])])
            step.commands.append(text.replace(shown(step.folder, self._top.abspath), ""))
            if step.start_ns is None:
                self._start(step)

    @cached_property
    def _left(self) -> LeftFiles:
        return LeftFiles({build.setup.project.build_dir for build in self._builds})

    @contextmanager
    def _task(self, made: list[Node], _: Callable[[], None]) -> Iterator[None]:
        build = next((build for build in self._builds if made[0] in build.targets), None)
        if build is None:
            yield
            return
        target, folder = made[0], build.place.outputs.abspath
        self._check_inputs(target, build, folder)
        is_toolchains = build.targets[target] is not None or is_resource(target)
        if is_toolchains and not targets.has_added_actions(target):
            yield
            return
        step = self._current.step = _Step(build, folder, made, shown(target.abspath, folder))
        try:
            yield
        finally:
            step.end_ns, self._current.step = time.time_ns(), None

    def _start(self, step: _Step) -> None:
        with self._lock:
            earlier = self._last_by_name.get(step.name)
            if step.folder not in self._seen_folders:
                self._seen_folders.add(step.folder)
                self._look()
                earlier = self._steps[-1] if self._steps else None
            # The time of a file must tell whether this step wrote it, or the other variant's.
            while earlier and earlier.end_ns and Stamp(0, 0, 0, earlier.end_ns | 1).is_too_new():
                time.sleep(0.005)
            step.start_ns = time.time_ns()
            self._steps.append(step)
            self._last_by_name[step.name] = step

    def _look(self) -> None:
        before, self._snapshot = self._snapshot, Snapshot(self._top.abspath)
        if before:
            for path in filter(self._is_no_target, before.changed_in(self._snapshot)):
                # Where a step has just written a variant's target, `strays` puts the project right.
                if os.path.lexists(path) or not any(c.contents.target_at(path) for c in self._run.overlays):
                    self._note(path)

    def _is_no_target(self, path: str) -> bool:
        if not is_of_project(path, self._top.abspath):
            return False
        while path != self._top.abspath:
            node = nodes.known_node(self._top, path)
            if node and (nodes.is_declared(node) if nodes.is_folder(node) else node.is_derived()):
                return False
            path = os.path.dirname(path)
        return True

    def _note(self, path: str) -> None:
        """A file that changed while none of the script's commands ran is the user's affair."""
        stamp = stamp_at(path)
        if stamp is None:
            self._changed.add(path)
            return
        writers = self._writers(stamp)
        for folder in {step.folder for step in writers}:
            steps = {step.name: step.digest for step in writers if step.folder == folder}
            self._left.add(path, folder, Left(stamp, digest_of(path), steps))
            self._changed.add(path)

    def _writers(self, stamp: Stamp) -> list[_Step]:
        """A step that started just after a file's time counts only if no other was running."""
        running = [step for step in self._steps if step.was_running(stamp)]
        return [step for step in running if (step.start_ns or 0) <= stamp.changed_ns] or running

    def _check_inputs(self, target: Node, build: Build, folder: str) -> None:
        """Stop a target that would read what a script or a command has written for another variant."""
        replaced = self._replaced[build]
        with self._lock:
            if not (replaced or self._left.files):
                return
            for path in (node.abspath for node in target.children() if nodes.is_path(node)):
                for written, error in replaced.items():
                    if is_below(path, written):
                        raise stop(error)
                if other := self._overwriter(path, folder):
                    raise stop(
                        CondbuildError(
                            f"{build.variant.name} needs {shown(path, self._top.abspath)} as its own command"
                            f" wrote it, but one of {os.path.basename(other)} has written it since",
                            hint=f"make it a target of that command, or {_TO_COPIES}",
                        )
                    )

    def _overwriter(self, path: str, folder: str) -> str | None:
        own = self._left.files.get(path, {}).get(folder)
        if own is None or (stamp := stamp_at(path)) == own.stamp:
            return None
        if not self._left.of_others(path, folder, stamp):
            self._note(path)
            own = self._left.files[path][folder]
        others = self._left.of_others(path, folder, stamp).items()
        return next(
            (o for o, left in others if left.digest != own.digest and left.differs_in_commands(own.steps)),
            None,
        )

    def _finish(self) -> None:
        if not self._steps:
            return
        self._look()
        for folder in self._seen_folders:
            steps = {step.name: step for step in self._steps if step.folder == folder}
            for path in sorted(self._left.files):
                self._check_reuse(path, folder, steps)
        self._left.save()
        if self._changed and not self.spoiled:
            message = (
                f"{listed(self._changed, self._top.abspath)} changed in the project while the script's"
                " own commands ran, and all variants share the project's files"
            )
            hint = f"if a variant needs its own, make it a target, or {_TO_COPIES}"
            warn(str(CondbuildError(message, hint=hint)))

    def _check_reuse(self, path: str, folder: str, steps: Mapping[str, _Step]) -> None:
        """`make -C` finds the objects up to date that it has compiled with another variant's flags."""
        stamp = stamp_at(path)
        for other, left in self._left.of_others(path, folder, stamp).items():
            if not left.differs_in_commands(
                {name: steps[name].digest for name in left.steps if name in steps}
            ):
                continue
            for step in (steps[name] for name in left.steps):
                has_met = step.end_ns is None or left.stamp.changed_ns <= step.end_ns
                if has_met and _is_product(path, left, step):
                    self._spoil(step, path, other)

    def _spoil(self, step: _Step, path: str, other: str) -> None:
        error = CondbuildError(
            f"the command for {step.made[0].path} has found {shown(path, self._top.abspath)} as"
            f" {os.path.basename(other)} built it, since env.Matrix runs it in the project for every variant",
            hint=f"delete what it has left there, and {_TO_COPIES}",
        )
        for node in step.made:
            self.spoiled.setdefault(node, error)
            # The next build must not find it up to date.
            if is_below(node.abspath, step.folder):
                with suppress(OSError):
                    os.unlink(node.abspath)


def _scripts_variables(environ: Mapping[str, str], target: Node) -> list[str]:
    """A command's environment, without what the tool itself makes differ between variants."""
    env = targets.env_of(target)
    binding = binding_of(env) if env else None
    toolchain = binding.found_toolchain if binding else None
    names = environ.keys() - (dict(toolchain.env) if toolchain else {})
    return [f"{name}={environ[name]}" for name in sorted(names) if not name.startswith("PKG_CONFIG")]


def _is_product(path: str, left: Left, step: _Step) -> bool:
    """Whether a file has gone into a step's result, and so is no log, no cache and no tool.

    It has if it is that result. Compiled code has, if the result is code too, or a mere stamp.
    """
    if any(nodes.is_path(node) and node.abspath == path for node in step.made[0].sources):
        return False
    made = [node.abspath for node in step.made]
    if left.stamp.size and left.digest and left.digest in map(digest_of, made):
        return True
    return output.is_code(path) and any(output.is_code(each) or _is_stamp(each) for each in made)


def _is_stamp(path: str) -> bool:
    return os.path.isfile(path) and not os.path.getsize(path)
