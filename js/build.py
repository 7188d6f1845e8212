"""Builds what the npm package and the playground need. Nothing that it writes is committed.

python js/build.py package              js/dist: the WebAssembly and the built-in tables
python js/build.py playground FOLDER    the static page, from js/dist
python js/build.py table T.rht FOLDER   a table of your own, for Table.load
"""

import base64
import json
import shutil
import struct
import subprocess
import sys
import tempfile
import zlib
from itertools import pairwise
from pathlib import Path

import click

from robustcode.cli.views.message import code_name
from robustcode.codec.packed import BUILTIN_MARKS
from robustcode.codec.rht.image import write_image
from robustcode.codec.rht.sections import Kind
from robustcode.codec.table import Table, contents_of
from robustcode.errors import Error

HERE = Path(__file__).resolve().parent
DIST = HERE / "dist"
KERNEL = HERE.parent / "kernel"
FIRMWARE = HERE.parent / "c"
LEGAL_FILES = ("LICENSE", "NOTICE")  # they go wherever the built-in tables go
IMAGE_OFFSETS_AT = 14
STACK_BYTES = 1 << 16
# A forged stream could unpack to far more than its section claims. The largest table needs less than this.
UNPACKING_BYTES = 1 << 30
ZIG = [sys.executable, "-Pm", "ziglang"]


@click.group(help="Build the npm package, the playground, or a table's folder.")
def main() -> None:
    pass


@main.command()
def package() -> None:
    """Write js/dist: the WebAssembly and the built-in tables."""
    module, unpacker = compile_wasm(), compile_unpacker()
    shutil.rmtree(DIST, ignore_errors=True)
    tables = []
    for name, mark in BUILTIN_MARKS.items():
        write_folder(Table.builtin(name), DIST / name)
        tables.append({"name": name, "mark": mark, "hash": Table.builtin(name).hash})
    copy_legal_files(HERE)
    (DIST / "robustcode.wasm").write_bytes(module)
    (DIST / "sections.js").write_text(f'export const wasm = "{base64.b64encode(unpacker).decode()}";\n')
    # Last, so that a build that was cut short does not pass for a whole one. The module is small, and
    # as a string it needs no help from a bundler or a server.
    wasm = base64.b64encode(module).decode()
    (DIST / "built.js").write_text(
        f'export const BUILTIN_TABLES = {json.dumps(tables)};\nexport const wasm = "{wasm}";\n'
    )


@main.command()
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
def playground(folder: Path) -> None:
    """Write the static page into FOLDER. Run `package` first."""
    write_playground(folder)


@main.command()
@click.argument("rht", metavar="T.rht")
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
def table(rht: str, folder: Path) -> None:
    """Write a table of your own into FOLDER, for Table.load."""
    try:
        write_folder(Table.load(rht), folder)
    except (Error, OSError) as error:
        raise click.ClickException(str(error)) from None


def compile_wasm() -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "robustcode.wasm")
        # The target lends its C library for malloc. The module makes no call of WASI.
        compiler = [*ZIG, "cc", "--target=wasm32-wasi", "-mexec-model=reactor"]
        options = ["-std=c11", "-O2", "-Wall", "-Wextra", "-Werror", "-Wno-bitwise-instead-of-logical", "-s"]
        options += [
            "-mbulk-memory",
            "-msimd128",
            f"-I{KERNEL}",
            f"-I{FIRMWARE}",
            f"-Wl,-z,stack-size={STACK_BYTES}",
        ]
        kernel = [path for path in sorted(KERNEL.rglob("*.c")) if path.parent.name != "python"]
        sources = [HERE / "wasm" / "bridge.c", FIRMWARE / "robustcode.c", *kernel]
        subprocess.run([*compiler, *options, *sources, "-o", output], check=True)
        return output.read_bytes()


def compile_unpacker() -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        options = ["-target", "wasm32-freestanding", "-OReleaseSafe", "-fstrip", "-fno-entry", "-rdynamic"]
        options += [f"--max-memory={UNPACKING_BYTES}", str(HERE / "wasm" / "sections.zig")]
        subprocess.run([*ZIG, "build-exe", *options], cwd=folder, check=True)
        return Path(folder, "sections.wasm").read_bytes()


def write_playground(folder: Path) -> None:
    shutil.copytree(HERE / "playground", folder, dirs_exist_ok=True)
    for part in ("src", "dist"):
        shutil.copytree(HERE / part, folder / "robustcode" / part, dirs_exist_ok=True)
    copy_legal_files(folder)


def copy_legal_files(folder: Path) -> None:
    for name in LEGAL_FILES:
        shutil.copyfile(HERE.parent / name, folder / name)


def write_folder(table: Table, folder: Path) -> None:
    """An image of the base code; a file each for the router, the primer and the other codes; and an index."""
    contents = contents_of(table)
    folder.mkdir(parents=True, exist_ok=True)

    def write(name: str, data: bytes) -> dict[str, str | int]:
        (folder / name).write_bytes(zlib.compress(data))
        return {"file": name, "checksum": zlib.crc32(data)}

    write("base.bin", write_image(contents, [0]))
    optional = {
        name: write(f"{name}.bin", content) if (content := contents.content(kind)) else None
        for name, kind in (("router", Kind.ROUTER), ("primer", Kind.PRIMER))
    }
    image = write_image(contents)
    # The first section holds the openings. Each further one holds a code.
    _, *offsets = struct.unpack_from(f"<{contents.code_count + 2}I", image, IMAGE_OFFSETS_AT)
    codes = [
        {"language": code_name(table, code), **(write(f"{code}.bin", image[start:end]) if code else {})}
        for code, (start, end) in enumerate(pairwise(offsets))
    ]
    version = 2 if contents.has_primer else 1  # an older package would pass over the primer
    index = {"version": version, "hash": table.hash, **optional, "codes": codes}
    (folder / "table.json").write_text(json.dumps(index) + "\n")


if __name__ == "__main__":
    main()
