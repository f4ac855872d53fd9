"""`check` on Go's standard library and with many axes, and a cover of a large tree, against their budgets."""

from __future__ import annotations

import random
import subprocess
import tempfile
from pathlib import Path

from .measure import Cost, Row, environment, measure, row

_MEGABYTES = 300.0
_SYSTEMS = ("linux", "darwin", "windows")
_ARCHES = ("amd64", "arm64")


def run() -> list[Row]:
    goroot = subprocess.check_output(["go", "env", "GOROOT"], env=environment(), text=True).strip()
    check = measure(["condbuild", "check"], Path(goroot, "src"), repeat=3, statuses=(0, 1))
    with tempfile.TemporaryDirectory() as scratch:
        write_tree(Path(scratch), flags=40, files=5000)
        cover = measure(["condbuild", "matrix", "--cover"], Path(scratch), repeat=3)
    return [
        ("check Go's standard library, all ports", "budget", check.seconds, 3.0, check.megabytes, _MEGABYTES),
        ("cover 5,000 files with 40 flags", "budget", cover.seconds, 5.0, cover.megabytes, _MEGABYTES),
        _check_axes(12, "4,096 variants", status=1),
        _check_axes(20, "refused", status=2),
    ]


def _check_axes(count: int, outcome: str, *, status: int) -> Row:
    """The matrix names no platform, so all known ones are looked at. The two files leave a gap."""
    axes = "".join(f"axis{number} = ['x', 'y']\n" for number in range(count))
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "condbuild.toml").write_text(f"[axes]\n{axes}[matrix]\n{axes}")
        for name in ("io_axis0_x.c", "io_axis1_y.c"):
            Path(scratch, name).touch()
        cost = measure(["condbuild", "check"], Path(scratch), repeat=3, statuses=(status,))
    return row(f"check {count} axes of two values ({outcome})", "budget", cost, Cost(2.0, _MEGABYTES))


def write_tree(root: Path, *, flags: int, files: int) -> None:
    """A hard case: every file has a condition of its own, on up to four flags and a platform."""
    chance = random.Random(0)
    names = [f"flag{number}" for number in range(flags)]
    declared = "".join(f"{name} = {{}}\n" for name in names)
    matrix = f"os = {list(_SYSTEMS)}\narch = {list(_ARCHES)}\nexclude = ['flag0 and flag1']\n"
    (root / "condbuild.toml").write_text(f"[flags]\n{declared}[matrix]\n{matrix}")
    for number in range(files):
        a, b, c, d = (chance.choice(("", "not ")) + name for name in chance.sample(names, 4))
        shapes = (a, f"{a} and {b}", f"{a} or {b}", f"{a} and ({b} or {c})", f"{a} and {b} or {c} and {d}")
        suffix = chance.choice(("", "", "", *(f"_{word}" for word in (*_SYSTEMS, *_ARCHES))))
        path = root / f"part{number % 50}" / f"file{number}{suffix}.c"
        path.parent.mkdir(exist_ok=True)
        path.write_text(f"// condbuild: {chance.choice(shapes)}\nint f{number}(void) {{ return 0; }}\n")
