"""The results of `condbuild test` as JUnit XML, which CI servers read."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from ..core.errors import CondbuildError, shown
from ..core.verdicts import Ending, Verdict
from ..goals.test import Case
from ..project.writing import write_atomically
from .test_report import output_of

_TAGS = {
    Verdict.FAILED: "failure",
    Verdict.NOT_BUILT: "error",
    Verdict.SKIPPED: "skipped",
    Verdict.NOT_RUN: "skipped",
}
_COUNTS = {"failures": "failure", "errors": "error", "skipped": "skipped"}
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
#: XML cannot hold these, not even escaped.
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def clear(path: str) -> None:
    """Before the tests: an old report must not stand for a run that breaks off. Any other file stays."""
    with _explained(path):
        if not os.path.basename(path) or (os.path.lexists(path) and not _is_report(path)):
            raise CondbuildError(
                f"--junit would replace {shown(path)}, which is no JUnit report",
                hint="name a new file, as in --junit results.xml",
            )
        if os.path.exists(path):
            os.unlink(os.path.realpath(path))


def _is_report(path: str) -> bool:
    if not os.path.isfile(path):
        return False
    with open(path, "rb") as file:
        start = file.read(1024)
    return not start or bool(re.match(rb"\s*(<\?xml[^>]*>\s*)?<testsuites?\b", start))


def write(path: str, cases: Sequence[Case], broken: Sequence[str]) -> None:
    """Each variant is a suite. A build that has failed is a case of its own."""
    builds = [Case(name, "build", Ending(Verdict.NOT_BUILT, "the build has failed"), None) for name in broken]
    root, suites = Element("testsuites"), {}
    for case in (*cases, *builds):
        if case.variant not in suites:
            suites[case.variant] = SubElement(root, "testsuite", name=_text(case.variant))
        _add_case(suites[case.variant], case)
    for element in (root, *root):
        _add_counts(element)
    ElementTree.indent(root)
    data = ElementTree.tostring(root, encoding="utf-8", xml_declaration=True) + b"\n"
    with _explained(path):
        real = os.path.realpath(path)
        os.makedirs(os.path.dirname(real), exist_ok=True)
        write_atomically(real, data)


def _add_case(suite: Element, case: Case) -> None:
    ending, output = case.ending, _text(output_of(case))
    element = SubElement(
        suite, "testcase", classname=_text(case.variant), name=_text(case.name), time=f"{ending.seconds:.3f}"
    )
    if tag := _TAGS.get(ending.verdict):
        SubElement(element, tag, message=_text(ending.reason or ending.verdict.value))
    if ending.verdict is Verdict.FAILED:
        element[0].text = output
    elif output:
        SubElement(element, "system-out").text = output


def _add_counts(element: Element) -> None:
    cases = list(element.iter("testcase"))
    element.set("tests", str(len(cases)))
    for name, tag in _COUNTS.items():
        element.set(name, str(len(list(element.iter(tag)))))
    element.set("time", f"{sum(float(case.attrib['time']) for case in cases):.3f}")


def _text(text: str) -> str:
    return _NOT_XML.sub("\ufffd", _COLOUR.sub("", text))


@contextmanager
def _explained(path: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise CondbuildError(f"cannot write {shown(path)}: {error.strerror}") from None
