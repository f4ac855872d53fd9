"""These two examples compile nothing: they write down the selection and the command."""


def plan(tree, variant):
    return (tree / f"build/{variant}/plan.txt").read_text().replace("\\", "/").splitlines()


def test_v(tree):
    tree.copy_example("v")
    assert tree.scons().out.count("nothing was compiled") == 4
    own = {
        "linux-amd64": "os_default.c.v",
        "windows-amd64": "os_windows.c.v",
        "darwin-arm64": "os_bsd.c.v",
        "linux-amd64-js": "os.js.v",
    }
    for variant, name in own.items():
        assert plan(tree, variant)[:-1] == [
            f"selected: src/{n}" for n in ("log_notd_trace.v", "main.v", name)
        ]
    tree.scons("variant=freebsd-386", "d=trace")
    assert plan(tree, "freebsd-386+trace") == [
        "selected: src/log_d_trace.v",
        "selected: src/main.v",
        "selected: src/os_bsd.c.v",
        "would run (not run): v -b c -os freebsd -arch i386 -d trace=1 -o build/freebsd-386+trace/hello src",
    ]


def test_inko(tree):
    tree.copy_example("inko")
    assert tree.scons().out.count("nothing was compiled") == 4
    assert plan(tree, "linux-arm64-musl") == [
        "reached: src/main.inko",
        "reached: src/sys/linux.inko",
        "reached: src/sys/musl.inko",
        "would run (not run): inko build --target arm64-linux-musl src/main.inko",
    ]
    assert plan(tree, "darwin-arm64") == [
        "reached: src/main.inko",
        "reached: src/sys/mac.inko",
        "would run (not run): inko build --target arm64-mac-native src/main.inko",
    ]
    tree.write({"src/sys/glibc.inko": "let pub LIBC = 'GNU libc'\n"})
    [wrote] = [line for line in tree.scons().lines if line.startswith("wrote")]
    assert "linux-amd64" in wrote
