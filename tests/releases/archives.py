"""Reads archives with tar and unzip."""

from tests.harness import Tree, need


def unpacked(tree, name):
    """An archive's top folder, somewhere outside the project."""
    need("tar", "unzip")
    away = Tree(tree.root.parent / f"unpacked {name}")
    away.root.mkdir()
    away.run(*(["unzip", "-q"] if name.endswith(".zip") else ["tar", "xf"]), tree / "dist" / name)
    (top,) = away.root.iterdir()
    assert top.name == name.removesuffix(".zip").removesuffix(".tar.gz")
    return Tree(top)
