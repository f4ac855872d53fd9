"""Projects that have never heard of condbuild."""

from tests.harness import EXE, HOST, need

PROGRAM = 'Program("app", Glob("*.c"))\n'
TWO = "mode=debug,release"
APP = f"build/{HOST}/app{EXE}"


def printing(expression, before=""):
    return f'#include <stdio.h>\n{before}\nint main(void) {{ printf("%d", (int)({expression})); }}\n'


def git(tree, *arguments, cwd="."):
    need("git")
    return tree.run("git", "-c", "user.name=t", "-c", "user.email=t@localhost", *arguments, cwd=cwd).out


def commit(tree, cwd="."):
    for arguments in (["init", "-q"], ["add", "-A"], ["commit", "-qm", "all"], ["tag", "v1"]):
        git(tree, *arguments, cwd=cwd)


def built(tree, *arguments, app=APP, **options):
    """What the program prints after a build."""
    tree.condbuild("build", "-Q", *arguments, **options)
    return tree.run(tree / app).out
