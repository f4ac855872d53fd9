"""Little libraries, and the conda channels and apt sources that hold them."""

import functools
import hashlib
import io
import json
import subprocess
import tarfile
import tempfile
from pathlib import Path

from tests.harness import need

#: The folder in which conda's packages say that they were built.
BUILT_IN = "/opt/placeholder_placeholder"
#: Prints the version of the header, that of the library, and what the library's own library says.
MAIN = """
#include <stdio.h>
#include <greet.h>
int main(void) { printf("%s %s %s\\n", GREET_VERSION, greet_version(), greet_word()); return 0; }
"""
_COMPILERS = {"linux-64": "gcc", "linux-aarch64": "aarch64-linux-gnu-gcc", "win-64": "x86_64-w64-mingw32-gcc"}


@functools.cache
def compiled(version, subdir="linux-64", *options):
    """The files of `greet` and those of `word`, which it loads. A string stands for a link."""
    need(_COMPILERS[subdir])
    header = f'#define GREET_VERSION "{version}"\nconst char *greet_version(void), *greet_word(void);\n'
    sources = {
        "word": 'const char *inner_word(void) { return "hello"; }',
        "greet": f'const char *inner_word(void);\nconst char *greet_version(void) {{ return "{version}"; }}\n'
        "const char *greet_word(void) { return inner_word(); }",
    }
    files = {"word": {}, "greet": {"include/greet.h": header.encode()}}
    with tempfile.TemporaryDirectory() as scratch:
        for name, source in sources.items():
            if subdir == "win-64":
                made, flags = [f"bin/{name}.dll", f"lib/{name}.lib"], [f"-Wl,--out-implib,{name}.lib"]
            else:
                made, flags = [f"lib/lib{name}.so.1"], ["-fPIC", f"-Wl,-soname,lib{name}.so.1"]
                files[name][f"lib/lib{name}.so"] = f"lib{name}.so.1"
            Path(scratch, f"{name}.c").write_text(source)
            needed = [Path(list(files["word"])[-1]).name] if name == "greet" else []
            command = [
                _COMPILERS[subdir],
                "-shared",
                *flags,
                *options,
                "-o",
                Path(made[0]).name,
                f"{name}.c",
                *needed,
            ]
            subprocess.run(command, cwd=scratch, check=True)
            files[name] |= {path: Path(scratch, Path(path).name).read_bytes() for path in made}
    return files["greet"], files["word"]


def describing(prefix):
    """What tells a build where `greet` is."""
    flags = "Cflags: -I${prefix}/include -DBY_PKG_CONFIG\nLibs: -L${prefix}/lib -lgreet\n"
    return {
        "lib/pkgconfig/greet.pc": f"prefix={prefix}\nName: greet\nDescription: x\nVersion: 1\n{flags}".encode(),
        "bin/greet-config": f"#!/bin/sh\necho -DBY_CONFIG -I{prefix}/include\n".encode(),
    }


def write_files(folder, files):
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.unlink(missing_ok=True)
        if isinstance(content, str):
            path.symlink_to(content)
        else:
            path.write_bytes(content)
            path.chmod(0o755 if content.startswith(b"#!") else 0o644)


class Channel:
    def __init__(self, folder):
        self.folder = folder
        self._index("noarch", {})

    def add_greet(self, version, subdir="linux-64"):
        greet, word = compiled(version, subdir)
        top = "Library/" if subdir == "win-64" else ""
        greet = {**greet, **describing(f"{BUILT_IN}/{top}".rstrip("/"))}
        for name, files, depends in (("word", word, []), ("greet", greet, ["word"])):
            placed = {top + path: content for path, content in files.items()}
            licence = {"info/licenses/COPYING": f"the licence of {name}".encode()}
            self.add(name, version, placed | licence, subdir=subdir, depends=depends)

    def add(self, name, version, files=None, *, subdir="linux-64", depends=()):
        """Gives the package's file."""
        files = files or {f"include/{name}.h": version.encode()}
        record = {"name": name, "version": version, "build": "0", "build_number": 0, "subdir": subdir}
        record["depends"] = list(depends)
        paths = [
            {"_path": path, "prefix_placeholder": BUILT_IN, "file_mode": "text"}
            for path, content in files.items()
            if isinstance(content, bytes) and BUILT_IN.encode() in content
        ]
        info = {"info/index.json": record, "info/paths.json": {"paths_version": 1, "paths": paths}}
        file = self.folder / subdir / f"{name}-{version}-0.tar.bz2"
        file.parent.mkdir(exist_ok=True)
        with tarfile.open(file, "w:bz2") as archive:
            for path, content in ({k: json.dumps(v).encode() for k, v in info.items()} | files).items():
                member = tarfile.TarInfo(path)
                if isinstance(content, str):
                    member.type, member.linkname = tarfile.SYMTYPE, content
                    archive.addfile(member)
                else:
                    member.size, member.mode = len(content), 0o755 if content.startswith(b"#!") else 0o644
                    archive.addfile(member, io.BytesIO(content))
        self._index(subdir, {file.name: {**record, "sha256": hashlib.sha256(file.read_bytes()).hexdigest()}})
        return file

    def _index(self, subdir, more):
        index = self.folder / subdir / "repodata.json"
        index.parent.mkdir(parents=True, exist_ok=True)
        known = json.loads(index.read_text())["packages"] if index.exists() else {}
        index.write_text(json.dumps({"info": {"subdir": subdir}, "packages": known | more}))


class AptSource:
    """A folder of Debian's packages, and the settings under which apt knows no other."""

    def __init__(self, folder):
        need("apt-get", "dpkg-deb")
        self.folder, self.settings = folder, folder / "apt.conf"
        (folder / "none").mkdir(parents=True)
        (folder / "Packages").touch()
        (folder / "sources.list").write_text(f"deb [trusted=yes] copy:{folder} ./\n")
        places = {"sourcelist": "sources.list", "sourceparts": "none", "parts": "none"}
        self.settings.write_text("".join(f'Dir::Etc::{k} "{folder / v}";\n' for k, v in places.items()))

    def add(self, name, version, arch, files, fields=""):
        control = f"Package: {name}\nVersion: {version}\nArchitecture: {arch}\nMaintainer: x\n{fields}Description: x\n"
        file = self.folder / f"{name}_{version}_{arch}.deb"
        with tempfile.TemporaryDirectory() as scratch:
            Path(scratch).chmod(0o755)
            write_files(Path(scratch), {"DEBIAN/control": control.encode(), **files})
            subprocess.run(["dpkg-deb", "-Znone", "--build", scratch, file], check=True, capture_output=True)
        data = file.read_bytes()
        with (self.folder / "Packages").open("a") as index:
            checksum = hashlib.sha256(data).hexdigest()
            index.write(f"{control}Filename: ./{file.name}\nSize: {len(data)}\nSHA256: {checksum}\n\n")
