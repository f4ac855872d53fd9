"""A build as a person sees it: a line of progress, each message once, and a command only if it has failed."""

from __future__ import annotations

import textwrap
import threading
from dataclasses import dataclass

from . import terminal
from .console import Console
from .diagnostics import Seen
from .terminal import Colour

_SHOWN_TITLES = 5


@dataclass(frozen=True)
class Step:
    """The making of one target."""

    #: Empty for a target outside the matrix.
    variant: str
    #: Such as "Compiling", and the file that it is about.
    verb: str
    subject: str
    #: Whether what it prints is kept until it ends. The script's own commands print for themselves.
    is_captured: bool


@dataclass(frozen=True)
class Started:
    step: Step


@dataclass(frozen=True)
class Announced:
    """SCons would now print a command of a step that is not captured."""

    step: Step


@dataclass(frozen=True)
class Finished:
    step: Step
    output: str
    has_failed: bool
    #: The command that has failed, if one has, as a shell would take it.
    command: str


@dataclass(frozen=True)
class Said:
    """A warning or an error of SCons's or ours, in whole lines."""

    variant: str
    text: str


Event = Started | Announced | Finished | Said


def text_of(event: Event) -> str:
    """What must not be lost of an event."""
    if isinstance(event, Finished):
        return event.output
    return event.text if isinstance(event, Said) else ""


class Progress:
    """Any thread may call it."""

    def __init__(self, console: Console) -> None:
        self._console, self._lock = console, threading.RLock()
        self._has_colour = terminal.has_colour(2)
        self._seen = Seen()
        self._running: list[Step] = []
        self._count = 0

    def take(self, event: Event) -> None:
        with self._lock:
            if isinstance(event, Started):
                self._count += 1
                self._running.append(event.step)
            elif isinstance(event, Announced):
                self._console.message(self._heading(event.step, Colour.GREEN))
            elif isinstance(event, Finished):
                if event.step in self._running:
                    self._running.remove(event.step)
                self._print_result(event)
            elif self._seen.new_in(event.text, event.variant, ""):
                self._console.message(self._label(event.variant) + event.text)
            self.draw()

    def draw(self, otherwise: str = "") -> None:
        """`otherwise` is shown while no step runs."""
        with self._lock:
            if not all(step.is_captured for step in self._running):
                self._console.give_way()
            elif self._running:
                step = self._running[-1]
                self._console.progress(f"{self._count:>4} {self._label(step.variant)}{_title(step)}")
            elif otherwise:
                self._console.progress(otherwise)

    def give_way(self) -> None:
        """Something else is about to write to the terminal."""
        with self._lock:
            self._console.give_way()

    def drop(self, variant: str) -> None:
        """A variant's process has ended, perhaps within a step."""
        with self._lock:
            self._running = [step for step in self._running if step.variant != variant]

    def close(self) -> None:
        """Name the variants of each message that was printed for only the first of them."""
        lines = []
        for variants, titles in self._seen.shared():
            listed = ", ".join(titles[:_SHOWN_TITLES])
            if len(titles) > _SHOWN_TITLES:
                listed += f" and {len(titles) - _SHOWN_TITLES} more"
            lines += textwrap.wrap(
                f"Shared by {', '.join(filter(None, variants))}: {listed}",
                terminal.width(2),
                subsequent_indent="  ",
                break_long_words=False,
                break_on_hyphens=False,
            )
        self._console.message("".join(f"{line}\n" for line in lines))

    def _print_result(self, end: Finished) -> None:
        step = end.step
        output = self._seen.new_in(end.output, step.variant, step.subject)
        if output and not output.endswith("\n"):
            output += "\n"
        if end.has_failed and (output or (end.command and not end.output)):
            command = self._painted(end.command, Colour.DIM) + "\n" if end.command else ""
            self._console.message(self._heading(step, Colour.RED, " failed") + command + output)
        elif output:
            self._console.message(self._heading(step, Colour.BOLD) + output)

    def _heading(self, step: Step, colour: Colour, ending: str = "") -> str:
        return self._label(step.variant) + self._painted(_title(step) + ending, colour) + "\n"

    def _label(self, variant: str) -> str:
        return f"[{variant}] " if variant and self._console.has_labels else ""

    def _painted(self, text: str, colour: Colour) -> str:
        return terminal.painted(text, colour if self._has_colour else None)


def _title(step: Step) -> str:
    return f"{step.verb} {step.subject}"
