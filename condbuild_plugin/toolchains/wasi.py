"""A script that runs a WASI program with the `wasmtime` package, which has no command of its own.

As for that command, `--dir=FOLDER` and `--env=NAME` hand the program a folder and a variable.
"""

from __future__ import annotations

import os
import sys

import wasmtime

_ABORTED = 134


def main(argv: list[str]) -> int:
    wasi = wasmtime.WasiConfig()
    wasi.preopen_dir(".", ".")
    variables = []
    while argv[0].startswith("--"):
        option, _, value = argv.pop(0).partition("=")
        if option == "--dir":
            wasi.preopen_dir(value, value)
        else:
            variables.append((value, os.environ[value]))
    wasi.env = variables
    wasi.argv = argv
    wasi.inherit_stdin()
    wasi.inherit_stdout()
    wasi.inherit_stderr()
    store = wasmtime.Store()
    store.set_wasi(wasi)
    linker = wasmtime.Linker(store.engine)
    linker.define_wasi()
    try:
        start = (
            linker.instantiate(store, wasmtime.Module.from_file(store.engine, argv[0]))
            .exports(store)
            .get("_start")
        )
        if not isinstance(start, wasmtime.Func):
            print(f"{argv[0]} is not a WASI program: it has no _start", file=sys.stderr)
            return 1
        start(store)
    except wasmtime.ExitTrap as end:
        return int(end.code)
    except (wasmtime.Trap, wasmtime.WasmtimeError) as error:
        print(error, file=sys.stderr)
        return _ABORTED
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
