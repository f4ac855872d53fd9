"""examples/plugin."""

import sys

import pytest

from tests.harness import Tree, need


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The environment variables under which the plugin is installed, away from our own packages."""
    package = Tree(tmp_path_factory.mktemp("package")).copy_example("plugin")
    site = tmp_path_factory.mktemp("site")
    offline = ("--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check")
    package.run(sys.executable, "-m", "pip", "install", *offline, "--target", site, ".")
    return {"PYTHONPATH": str(site)}


@pytest.fixture
def project(tree):
    return tree.copy_example("plugin/project")


@pytest.mark.host("linux")
def test_the_platform_tag_macro_and_header_reach_the_program(project, installed):
    need("arm-none-eabi-gcc", "qemu-arm")
    project.scons("run", env=installed)
    logs = {log.parent.name: log.read_text().splitlines() for log in project.root.glob("build/*/blink.log")}
    assert logs.pop("devkit-arm") == ["A devkit at 48 MHz", "Blinking pin 13"]
    assert list(logs.values()) == [["A computer", "Nothing to blink"]]
    assert [path for path in project.files() if "devkit_pins" in path] == ["build/devkit-arm/devkit_pins.h"]

    assert "`run' is up to date" in project.scons("run", env=installed).out


def test_a_dry_run_generates_nothing(project, installed):
    need("arm-none-eabi-gcc")
    assert "-DDEVKIT_CLOCK_MHZ=48" in project.scons("-n", "os=devkit", env=installed).out
    assert not (project / "build").exists()


def test_the_command_line_has_the_plugin_too(project, installed):
    listed = project.condbuild("list", ".", "os=devkit", env=installed)
    assert listed.lines == ["board_devkit.c", "led.c", "main.c"]


def test_without_the_plugin_the_platform_is_unknown(project):
    assert "unknown OS 'devkit'" in project.scons(status=2).err
