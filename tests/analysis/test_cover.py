from benchmarks.analyses import write_tree

LINUX = '[matrix]\nos = "linux"\narch = "amd64"\n'
BOTH = '[matrix]\nos = ["linux", "windows"]\narch = "amd64"\n'


def empty(*names):
    return dict.fromkeys(names, "")


def test_forty_flags_take_two_builds(tree, ask):
    declared = "".join(f"f{number} = {{}}\n" for number in range(40))
    tree.write({f"x_{marker}_f{number}.c": "" for number in range(40) for marker in ("d", "notd")})
    tree.write({"condbuild.toml": f"[flags]\n{declared}{BOTH}", **empty("p_linux.c", "p_windows.c")})
    names = ask("matrix", "--cover")
    assert len(names) == 2
    selected = ask("list", "variant=" + ",".join(names))
    assert set().union(*selected.values()) == tree.files() - {"condbuild.toml"}


def test_a_large_tree_is_covered_but_for_the_files_named(tree, ask):
    write_tree(tree.root, flags=40, files=1000)
    selected = ask("list", "variant=cover")
    assert len(selected) <= 12
    assert not any({"flag0", "flag1"} <= set(name.split("+")) for name in selected)
    missed = tree.files() - set().union(*selected.values()) - {"condbuild.toml"}
    assert missed == {word for word in ask.err.split() if word.endswith(".c")}
    assert missed == {each["path"] for each in ask("check") if each["code"] == "never-built"}


def test_with_nothing_to_cover_it_is_the_first_platform_alone(tree, ask):
    tree.write({"condbuild.toml": "[flags]\nssl = {}\n" + BOTH, "main.c": ""})
    assert ask("matrix", "--cover") == ["linux-amd64"]


def test_it_names_what_cannot_be_built_but_not_what_is_shelved(tree, ask):
    tree.write({"condbuild.toml": LINUX, **empty("a_darwin.c", "_json.c", "a_test.go")})
    tree.write({"gen.c": "//go:build ignore\n", "b_windows.c": "// condbuild: ("})
    ask("matrix", "--cover")
    assert ask.err.splitlines()[1:] == ["  _json.c", "  a_darwin.c", "  b_windows.c"]


def test_a_broken_header_that_a_variant_reaches_is_an_error(tree):
    tree.write({"condbuild.toml": BOTH, "b_windows.c": "// condbuild: ("})
    assert "b_windows.c:1: bad condition" in tree.condbuild("matrix", "--cover", status=2).err


def test_words_narrow_it_and_flags_given_stay_fixed(tree, ask):
    tree.write({"condbuild.toml": BOTH, **empty("a_d_ssl.c", "a_notd_ssl.c", "b_d_zip.c", "c_d_big.c")})
    assert ask("matrix", "--cover", "os=windows", "-d", "ssl", "-d", "big=") == ["windows-amd64+ssl+zip"]
    assert ask.err.split()[-2:] == ["a_notd_ssl.c", "c_d_big.c"]


def test_a_platform_that_exclude_allows_only_with_a_flag(tree, ask):
    tree.write(
        {"condbuild.toml": BOTH + 'exclude = "windows and not ssl"\n[flags]\nssl = {}', "a_windows.c": ""}
    )
    assert ask("matrix", "--cover") == ["windows-amd64+ssl"]


def test_each_value_that_matters_is_chosen_and_can_be_passed_back(tree, ask):
    tree.write({"condbuild.toml": LINUX + '[flags]\ntls = { values = ["none", "OpenSSL", "mbed"] }'})
    tree.write({"a.c": "// condbuild: tls == OpenSSL", "b.c": "// condbuild: tls == mbed"})
    names = ask("matrix", "--cover")
    assert [ask("list", f"variant={name}")[name] for name in names] == [["a.c"], ["b.c"]]


def test_shards_share_out_the_cover(tree, ask):
    tree.write({"condbuild.toml": BOTH, **empty("a_linux_d_x.c", "a_linux_notd_x.c", "a_windows.c")})
    parts = [ask("matrix", "--cover", "--shard", f"{index}/2") for index in (1, 2)]
    assert parts == [["linux-amd64", "linux-amd64+x"], ["windows-amd64"]]


def test_paths_limit_what_is_covered(tree, ask):
    tree.write({"condbuild.toml": BOTH, **empty("a/x_linux.c", "b/x_windows.c")})
    assert ask("matrix", "--cover", "b") == ["windows-amd64"]


def test_in_v_any_value_is_on(tree, ask):
    tree.write({"condbuild.toml": LINUX + "[flags]\nx = { values = [0] }", **empty("a_d_x.v", "a_notd_x.c")})
    assert ask("matrix", "--cover") == ["linux-amd64+x-0"]


def test_inko_imports_are_covered(tree, ask):
    tree.write({"main.inko": "import a if mac\nimport b if linux and arm64\n", **empty("a.inko", "b.inko")})
    names = ask("matrix", "--cover", "os=linux,darwin,freebsd", "arch=amd64,arm64")
    assert names == ["linux-arm64", "darwin-amd64"]


def test_tags_that_a_plugin_derives_from_flags(tree):
    tree.write({"condbuild.toml": 'plugins = ["house"]\n[flags]\nssl = {}\n' + LINUX})
    tree.write(
        {"house.py": "def condbuild_tags(variant): return ['secure'] if 'ssl' in variant.flags else []"}
    )
    tree.write({"a.c": "// condbuild: secure", "b.c": "// condbuild: not secure"})
    result = tree.condbuild("matrix", "--cover")
    assert (result.lines, result.err) == (["linux-amd64", "linux-amd64+ssl"], "")
