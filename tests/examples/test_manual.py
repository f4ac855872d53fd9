"""The manual's links lead somewhere, and its custom builder works."""

import re

import pytest

from tests.harness import REPOSITORY

PAGES = [REPOSITORY / "README.md", *sorted((REPOSITORY / "docs").rglob("*.md"))]


def prose_of(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def links_of(page):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", prose_of(page)):
        yield (page.parent / target).resolve() if target else page, anchor


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_each_link_leads_somewhere():
    broken = [
        (page.name, target.name, anchor)
        for page in PAGES
        for target, anchor in links_of(page)
        if not target.exists() or (anchor and anchor not in anchors_of(target))
    ]
    assert broken == []


@pytest.mark.host("linux")
def test_the_custom_builder_gets_the_variants_files_and_macros(tree):
    page = (REPOSITORY / "docs/guides/custom-builders.md").read_text()
    script = re.findall(r"```python\n(.*?)```", page, re.DOTALL)[0]
    shaders = {"shaders/light_windows.glsl": "bright SHADOWS\n", "shaders/light_linux.glsl": "dim\n"}
    tree.write({"SConstruct": script, **shaders}).condbuild("build", "os=windows", "arch=amd64", "d=shadows")
    assert (tree / "build/windows-amd64+shadows/all.glsl").read_text().split() == ["bright", "1"]
