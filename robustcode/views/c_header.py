"""An image as a C header."""

import re

_BYTES_PER_LINE = 20


def array_name(stem: str) -> str:
    name = re.sub("[^A-Za-z0-9]+", "_", f"{stem}_image").lstrip("_")
    return name if name[0].isalpha() else f"table_{name}"


def c_header(image: bytes, array: str, summary: str) -> bytes:
    rows = (image[at : at + _BYTES_PER_LINE] for at in range(0, len(image), _BYTES_PER_LINE))
    lines = [
        f"/* Written by `robustcode export`: {summary}.",
        " * Include it in one source file only: each would get a copy of the array. */",
        f"#ifndef {array.upper()}_H",
        f"#define {array.upper()}_H",
        "",
        f"static const unsigned char {array}[{len(image)}] = {{",
        *(f"    0x{row.hex(',').replace(',', ',0x')}," for row in rows),
        "};",
        "",
        "#endif",
    ]
    return "".join(f"{line}\n" for line in lines).encode()
