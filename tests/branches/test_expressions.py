"""Seeded conditions on numbers, held against a real preprocessor."""

import random
import subprocess

import pytest

from condbuild_plugin.analysis.logic import Logic
from condbuild_plugin.branches import constants
from condbuild_plugin.branches.expressions import SOMETHING, Evaluator
from condbuild_plugin.branches.regions import Regions
from tests.harness import need, seeds

pytestmark = pytest.mark.host("linux")

NUMBERS = ["0", "1", "2", "-1", "0u", "3U", "63", "010", "0b11", "1'0", "5llu", "0xffffffffffffffff"]
UNARY = ["!", "-", "+", "~", "not", "compl"]
BINARY = "|| && | ^ & == != < > <= >= << >> + - * and or xor bitand bitor not_eq".split()  # noqa: SIM905


def condition(chance, depth):
    """HIDDEN is a number that the preprocessor knows, and we do not."""
    if not depth or chance.random() < 0.15:
        return chance.choice([*NUMBERS, "HIDDEN"])
    a, b, c = (condition(chance, depth - 1) for _ in range(3))
    binary = f"{a} {chance.choice(BINARY)} {b}"
    divided = f"({a} {chance.choice('/%')} {chance.choice(['7', '-2', '2u'])})"
    choice = f"({a} ? {b} : {c})"
    return chance.choice(
        [binary, f"({binary})", f"{chance.choice(UNARY)} {a}", divided, choice, f"{choice} < 0"]
    )


@pytest.mark.parametrize("seed", seeds(6, quick=2))
def test_a_condition_is_right_or_unknown(seed):
    need("g++")
    chance = random.Random(seed)
    texts = [condition(chance, 3) for _ in range(500)]
    source = "".join(f"#if {text}\n1\n#else\n0\n#endif\n" for text in texts)
    command = ["g++", "-E", "-P", "-w", f"-DHIDDEN={['1', '0u'][seed % 2]}", "-xc++", "-"]
    answers = subprocess.run(command, input=source, capture_output=True, text=True, check=True).stdout.split()

    regions = Regions(Logic([1]))
    evaluator = Evaluator(regions, lambda name: ((SOMETHING, regions.everywhere),))
    for text, answer in zip(texts, answers, strict=True):
        yes, no = evaluator.truth(text)
        assert yes if answer == "1" else no, text
        assert constants.constant(text) in (None, answer == "1"), text
        # A shift by too much is undefined.
        if not any(word in text for word in ("HIDDEN", "<<", ">>")):
            assert not (yes and no), text
