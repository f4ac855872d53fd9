"""`implies`, `conflicts` and an axis with `when`, held against a listing of every variant by their rules."""

import random
from itertools import combinations, product

import pytest

from condbuild_plugin import CondbuildError, Variant, select
from condbuild_plugin.project.project import Project
from tests.harness import seeds

FLAGS = ["fa", "fb", "fc", "fd"]
SYSTEMS = ["linux", "none", "windows"]
BOARDS = ["f4", "h7"]
ATOMS = [*FLAGS, *FLAGS, *SYSTEMS, "board == f4", "board == h7", "board != f4"]
SUBSETS = [frozenset(each) for size in range(len(FLAGS) + 1) for each in combinations(FLAGS, size)]


class World:
    def __init__(self, seed):
        chance = random.Random(seed)
        self.implies = chance.sample(list(combinations(chance.sample(FLAGS, 4), 2)), chance.randint(1, 3))
        self.conflicts = [tuple(chance.sample(FLAGS, 2)) for _ in range(chance.randint(0, 1 + seed % 2))]
        self.defaults = set(chance.sample(FLAGS, chance.randint(0, 1)))
        self.with_board = chance.sample(SYSTEMS, chance.randint(1, 2))
        self.lists_boards = chance.random() < 0.5
        self.sets = [[], *(chance.sample(FLAGS, chance.randint(1, 2)) for _ in range(3))]
        self.conditions = {
            f"f{number}.c": [
                (chance.random() < 0.6, atom) for atom in chance.sample(ATOMS, chance.randint(1, 3))
            ]
            for number in range(10)
        }
        self.allowed = [on for on in SUBSETS if self.smallest(on) == on and not self.has_conflict(on)]

    def smallest(self, on):
        closed = (each for each in SUBSETS if all(b in each for a, b in self.implies if a in each))
        return next(each for each in closed if each >= set(on))

    def has_conflict(self, on):
        return any(a in on and b in on for a, b in self.conflicts)

    def variants(self, flag_sets, boards):
        return {
            Variant(
                os, "arm64" if os == "windows" else "arm", flags=dict.fromkeys(on, "1"), axes={"board": board}
            )
            for os, on in product(SYSTEMS, flag_sets)
            for board in (boards if os in self.with_board else [""])
        }

    def selected(self, variant):
        board = variant.axes.get("board")
        true = {variant.os, *variant.flags, f"board == {board}", *(["board != f4"] if board != "f4" else [])}
        return {
            path
            for path, parts in self.conditions.items()
            if all((a in true) == is_wanted for is_wanted, a in parts)
        }

    def files(self):
        def text(parts):
            return " and ".join(atom if is_wanted else f"not ({atom})" for is_wanted, atom in parts)

        lines = ["[flags]"]
        for flag in FLAGS:
            implies, conflicts = (
                [b for a, b in pairs if a == flag] for pairs in (self.implies, self.conflicts)
            )
            default = str(flag in self.defaults).lower()
            lines.append(f"{flag} = {{ implies = {implies}, conflicts = {conflicts}, default = {default} }}")
        lines += ["[axes]", f"board = {{ values = {BOARDS}, when = '{' or '.join(self.with_board)}' }}"]
        lines += ["[matrix]", f"os = {SYSTEMS}", "arch = ['arm', 'arm64']", f"flags = {self.sets}"]
        lines += ["exclude = ['windows and arm', 'not windows and arm64']"]
        lines += [f"board = {BOARDS}"] if self.lists_boards else []
        sources = {path: f"// condbuild: {text(parts)}\n" for path, parts in self.conditions.items()}
        return sources | {"condbuild.toml": "\n".join(lines)}


@pytest.mark.parametrize("seed", seeds(80, quick=16))
def test_the_matrix_the_api_check_and_the_cover(tree, ask, seed):
    world = World(seed)
    tree.write(world.files())
    if any(world.has_conflict(world.smallest([flag])) for flag in FLAGS):
        with pytest.raises(CondbuildError, match="can never be on"):
            Project.at(".")
        return

    wholes = (world.smallest({*each, *world.defaults}) for each in world.sets)
    kept = [on for on in wholes if on in world.allowed]
    planned = world.variants(kept, BOARDS if world.lists_boards else BOARDS[:1])
    listed = ask("list", "--matrix")
    assert {name: set(paths) for name, paths in listed.items()} == {
        v.name: world.selected(v) for v in planned
    }
    for variant in sorted(planned, key=str)[:2]:
        decisions = select(world.conditions, variant.name, settings="condbuild.toml")
        assert {each.path for each in decisions if each.selected} == world.selected(variant)

    possible = {variant.name: world.selected(variant) for variant in world.variants(world.allowed, BOARDS)}
    buildable = set().union(*possible.values())
    never = {each["path"] for each in ask("check") if each["code"] == "never-built"}
    assert never == world.conditions.keys() - buildable

    cover = ask("matrix", "--cover")
    assert set(cover) <= possible.keys()
    assert set().union(*(possible[name] for name in cover)) == buildable
