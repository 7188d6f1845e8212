"""Texts that the benchmarks gather or make up, and what several of them do with texts."""

import base64
import codecs
import json
import random
import re
import sysconfig
import time
import uuid
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import robustcode as rc
from benchmarks.data import SAMPLES, read_lines

SOURCE_FILES = 30
MEGABYTE = 10**6
LANGUAGES_OF_OWN_TABLE = "de", "en", "es", "fi", "ru"

Opener = Callable[..., Any]  # such as rc.open and gzip.open


class Split(NamedTuple):
    training: Sequence[bytes]
    measured: Sequence[bytes]


def by_quarters(rows: Sequence[bytes]) -> Split:
    cut = len(rows) * 3 // 4
    return Split(rows[:cut], rows[cut:])


def lines_of(text: bytes) -> list[bytes]:
    """As `rc.Lines` reads them."""
    return text.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n").removesuffix(b"\n").split(b"\n")


def write_flushed(opener: Opener, path: Path, lines: Sequence[str]) -> None:
    with opener(path, "at", encoding="utf-8", newline="") as file:
        for line in lines:
            file.write(line)
            file.flush()


def own_table(data: Path | None) -> rc.Table:
    names = LANGUAGES_OF_OWN_TABLE
    return rc.train({name: data / "train" / name if data else SAMPLES / f"{name}.txt" for name in names})


def read_all(paths: Sequence[Path]) -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in paths if path.is_file()}


def standard_library() -> dict[str, bytes]:
    """Modules from 1 kB up, at even steps in the order of size."""
    modules = Path(sysconfig.get_path("stdlib")).glob("*.py")
    paths = sorted((path.stat().st_size, path) for path in modules if path.stat().st_size >= 1000)
    return read_all([paths[i * (len(paths) - 1) // (SOURCE_FILES - 1)][1] for i in range(SOURCE_FILES)])


def server_log(size: int) -> bytes:
    """A made-up web server's log. A real one, repeated to this size, would be too easy."""
    draw, lines, length, second = random.Random(0), [], 0, 0
    hosts = [".".join(str(draw.randrange(1, 255)) for _ in range(4)) for _ in range(2000)]
    pages = ["/", "/login", "/static/app.js", "/search?q=", "/api/v2/orders/", "/api/v2/users/", "/img/"]
    agents = [f"Mozilla/5.0 ({system}) Gecko/20100101 Firefox/1{draw.randrange(40):02}.0" for system in
              ("X11; Linux x86_64", "Windows NT 10.0; Win64; x64", "Android 14; Mobile") * 4]  # fmt: skip
    while length < size:
        host, page, second = (
            int(draw.paretovariate(0.4)) % len(hosts),
            draw.choice(pages),
            second + draw.randrange(2),
        )
        stamp = time.strftime("%d/%b/%Y:%H:%M:%S", time.gmtime(1_770_000_000 + second))
        number = draw.randrange(100_000) if page[-1] in "/=" else ""
        status = draw.choices((200, 304, 404, 500), (90, 6, 3, 1))[0]
        request = f'"GET {page}{number} HTTP/1.1" {status} {draw.randrange(9000)}'
        lines.append(f'{hosts[host]} - - [{stamp} +0000] {request} "-" "{agents[host % len(agents)]}"\n')
        length += len(lines[-1])
    return "".join(lines).encode()


def shuffled_book(sample: Path, length: int = 200_000) -> bytes:
    """So many words of a sample in random order, or its characters if its script has no spaces."""
    words = re.findall(r"[\u3000-\u9fff]|[^\s\u3000-\u9fff]+\s*", sample.read_text("utf-8"))
    return "".join(random.Random(0).choices(words, k=length)).encode()


def shuffled_lines(paths: Sequence[Path]) -> dict[str, bytes]:
    """The lines of files that are each named for their language."""
    rows = [{"lang": path.stem, "text": line.decode()} for path in paths for line in read_lines(path)]
    random.Random(0).shuffle(rows)
    numbered = [{"id": number, **row} for number, row in enumerate(rows)]
    return {
        "bare": "".join(f"{row['text']}\n" for row in rows).encode(),
        "as JSON Lines": "".join(f"{json.dumps(row, ensure_ascii=False)}\n" for row in numbered).encode(),
        "with `\\u` escapes": "".join(f"{json.dumps(row)}\n" for row in numbered).encode(),
    }


def wordless(size: int = MEGABYTE) -> dict[str, bytes]:
    """Each kind of text on which a search for repeats is slow and finds little."""
    draw = random.Random(0)
    uuids = (uuid.UUID(bytes=draw.randbytes(16), version=4) for _ in range(size // 36))
    texts = {
        "hex": draw.randbytes(size).hex().encode(),
        "UUIDs": "".join(f"{value}\n" for value in uuids).encode(),
        "base64": base64.encodebytes(draw.randbytes(size)),
        "seq": "".join(f"{number}\n" for number in range(1, size // 5)).encode(),
    }
    return {name: text[:size] for name, text in texts.items()}
