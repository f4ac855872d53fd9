"""examples/packaging."""

import tarfile
import zipfile

import pytest

pytestmark = pytest.mark.host("linux")


def contents(tree, variant):
    [path] = (tree / "build" / variant).glob(f"app-{variant}.*")
    if path.suffix == ".zip":
        with zipfile.ZipFile(path) as archive:
            return {name: archive.read(name).decode() for name in archive.namelist()}
    with tarfile.open(path) as archive:
        return {member.name: archive.extractfile(member).read().decode() for member in archive}


def settings(files):
    return [line for line in files["app/app.conf"].splitlines() if not line.startswith("#")]


def test_each_platform_gets_its_own_files(tree):
    tree.copy_example("packaging").scons(env={"PATH": ""})
    socket = "socket = /tmp/app.sock"
    for variant, own, lines in [
        ("linux-amd64", "app.service", ["data = /var/lib/app", socket]),
        ("darwin-amd64", "app.plist", ["data = /Library/Application Support/App", socket]),
        ("windows-amd64", "install_windows.ps1", [r"data = C:\ProgramData\App"]),
    ]:
        files = contents(tree, variant)
        assert set(files) == {"app/app.conf", "app/README.txt", f"app/{own}"}
        assert files["app/app.conf"].startswith(f"# For {variant}.\n")
        assert settings(files) == ["port = 8080", *lines]

    tree.write({"config/paths_linux.conf": "data = /srv/app\n"})
    assert [line for line in tree.scons().lines if line.startswith("Packing")] == [
        "Packing build/linux-amd64/app-linux-amd64.tar.gz"
    ]
    assert settings(contents(tree, "linux-amd64")) == ["port = 8080", "data = /srv/app", socket]


def test_a_flag_adds_a_fragment(tree):
    tree.copy_example("packaging").scons("os=windows", "d=metrics")
    assert "metrics_port = 9090" in settings(contents(tree, "windows-amd64+metrics"))
