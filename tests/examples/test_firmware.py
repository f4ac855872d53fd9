"""examples/firmware."""

import pytest

from tests.harness import need

MACHINES = {"lm3s": "lm3s6965evb", "mps2": "mps2-an386"}


@pytest.mark.host("linux")
def test_each_image_greets_from_its_board(tree):
    need("arm-none-eabi-gcc", "qemu-system-arm")
    result = tree.copy_example("firmware").scons()
    assert sum(line.split()[:3] == ["text", "data", "bss"] for line in result.lines) == 4
    for board, machine in MACHINES.items():
        for mode in ("debug", "release"):
            image = f"build/none-arm-{mode}+board-{board}/firmware.bin"
            qemu = ["qemu-system-arm", "-M", machine, "-nic", "none", "-nographic", "-semihosting"]
            assert tree.run("timeout", "60", *qemu, "-kernel", image).out == f"hello from {board}\n"


def test_check_finds_nothing(tree):
    assert "0 errors and 0 notes" in tree.copy_example("firmware").condbuild("check").text
