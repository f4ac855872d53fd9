"""The analyses never list the flag sets. Here they are held against `select` on every one."""

import random
from itertools import combinations, product

import pytest

from condbuild_plugin import Variant, select
from tests.harness import seeds

FLAGS = {"ssl": ["", "1"], "zip": ["", "1"], "level": ["", "0", "2"]}
SYSTEMS = ["linux", "windows", "darwin", "android", "freebsd"]
ARCHES = ["amd64", "arm64"]
ATOMS = [*SYSTEMS, *ARCHES, "unix", "ssl", "zip", "ssl", "zip", "level", "level == 2", "level != 0"]
SUFFIXES = [*SYSTEMS, *ARCHES, "unix", "linux_arm64", "default"]


def condition(chance, depth=2):
    if depth == 0 or chance.random() < 0.3:
        return chance.choice(["", "not "]) + chance.choice(ATOMS)
    joined = chance.choice([" and ", " and ", " or "]).join(condition(chance, depth - 1) for _ in range(2))
    return f"{chance.choice(['', '', 'not '])}({joined})"


class Project:
    """A random small tree, and every variant's selection from it."""

    def __init__(self, tree, seed):
        chance = random.Random(seed)
        systems = chance.sample(SYSTEMS, chance.randint(1, 3))
        # It always involves a flag that is on, so the matrix itself is never empty.
        exclude = [f"{chance.choice(['ssl', 'zip'])} and {condition(chance, 1)}"] * (seed % 3 == 0)
        files = {}
        for stem in ("poll", "crc"):
            for suffix in chance.sample(SUFFIXES, chance.randint(0, 3)):
                header = f"// condbuild: {condition(chance, 1)}\n" if chance.random() < 0.3 else ""
                files[f"{stem}_{suffix}.c"] = header
        for number in range(chance.randint(2, 12)):
            flag = chance.choice(["", "", "_d_ssl", "_notd_zip"])
            files[f"f{number}{flag}.c"] = f"// condbuild: {condition(chance)}\n"
        settings = f"""
            [flags]
            ssl = {{}}
            zip = {{}}
            level = {{ values = ["0", "2"] }}
            [matrix]
            os = {systems}
            arch = {ARCHES}
            flags = [[], ["ssl"], ["zip", "level=2"]]
            exclude = {exclude}
        """
        tree.write({**files, "condbuild.toml": settings})
        tree.write({"excluded.txt": f"# condbuild: {exclude[0] if exclude else 'false'}\n"})
        self.files = sorted(files)
        self.flag_sets = [dict(zip(FLAGS, values, strict=True)) for values in product(*FLAGS.values())]
        self.selection = {
            variant: self.selected(variant)
            for os, arch, flags in product(systems, ARCHES, self.flag_sets)
            if not select(["excluded.txt"], variant := Variant(os, arch, flags=flags))[0].selected
        }
        self.buildable = set().union(*self.selection.values())

    def selected(self, variant):
        return frozenset(each.path for each in select(self.files, variant) if each.selected)

    def smallest_cover(self):
        sets = set(self.selection.values())
        best = [each for each in sets if not any(each < other for other in sets)]
        for size in range(1, len(best) + 1):
            if any(set().union(*some) == self.buildable for some in combinations(best, size)):
                return size
        raise AssertionError("all of them together are a cover")

    def gaps(self, matrix):
        found = {}
        for stem in ("poll_", "crc_"):
            family = {path for path in self.files if path.startswith(stem)}
            lacking = [
                variant.name
                for variant in matrix
                if len(family) > 1
                and not family & self.selection[variant]
                and any(family & self.selected(other) for other in other_platforms(variant))
            ]
            if lacking:
                found[min(family)] = lacking
        return found


def other_platforms(variant):
    """One for each way in which the conditions here can tell platforms apart."""
    for os in [*SYSTEMS, "ios", "netbsd", "none"]:
        for arch in [*ARCHES, *([] if os in ("darwin", "ios") else ["386"])]:
            yield Variant(os, arch, flags=variant.flags)


@pytest.mark.parametrize("seed", seeds(60, quick=15))
def test_never_built_gaps_and_the_cover(tree, ask, seed):
    project = Project(tree, seed)
    unbuildable = set(project.files) - project.buildable

    findings = ask("check")
    assert {each["path"] for each in findings if each["code"] == "never-built"} == unbuildable
    gaps = {each["path"]: each["variants"] for each in findings if each["code"] == "gap"}
    assert gaps == project.gaps([Variant.parse(name) for name in ask("matrix")])

    cover = [Variant.parse(name) for name in ask("matrix", "--cover")]
    assert set(ask.err.split()) & set(project.files) == unbuildable
    assert set().union(*(project.selection[variant] for variant in cover)) == project.buildable
    assert len(cover) <= project.smallest_cover() + 1
