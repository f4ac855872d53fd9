"""A script that runs a WASI program with the `wasmtime` package, which has no command of its own."""

from __future__ import annotations

import sys

import wasmtime

_ABORTED = 134


def main(argv: list[str]) -> int:
    wasi = wasmtime.WasiConfig()
    wasi.argv = argv
    wasi.inherit_stdin()
    wasi.inherit_stdout()
    wasi.inherit_stderr()
    wasi.preopen_dir(".", ".")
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
