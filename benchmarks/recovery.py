"""`recover` on damaged logs: `python -m benchmarks.recovery`."""

import argparse
import io
import random
from collections.abc import Callable, Iterator

import robustcode as rc
from benchmarks.data import print_table
from benchmarks.texts import server_log
from robustcode.files.recovery import recover

SECTOR = 4096


def bad_sector(data: bytes) -> bytes:
    at = len(data) // 3 // SECTOR * SECTOR
    return data[:at] + bytes(SECTOR) + data[at + SECTOR :]


def random_damage(data: bytes) -> bytes:
    """One wrong byte in every 200 kB, on average."""
    draw, damaged = random.Random(0), bytearray(data)
    for at in draw.sample(range(len(data)), len(data) // 200_000):
        damaged[at] ^= draw.randrange(1, 256)
    return bytes(damaged)


DAMAGE: dict[str, Callable[[bytes], bytes]] = {
    "none": lambda data: data,
    "a bad sector": bad_sector,
    "a lost start": lambda data: data[SECTOR:],
    "a cut": lambda data: data[: len(data) * 9 // 10],
    "random damage": random_damage,
}


def compressed_log(size: int, *, flushed: bool) -> tuple[bytes, int]:
    """One frame of about `size` bytes, and the size of its text."""
    log = server_log(20_000_000)  # a shorter one would be found as a far repeat
    lines = log.splitlines(keepends=True)
    data, count, text_size = io.BytesIO(), 0, 0
    with rc.open(data, "wb", level=3) as file:
        while data.tell() < size:
            text_size += file.write(lines[count % len(lines)])
            count += 1
            if flushed:
                file.flush()
    return data.getvalue(), text_size


def recovery_rows(megabytes: int) -> Iterator[list[str]]:
    for flushed in (False, True):
        data, text_size = compressed_log(megabytes * 10**6, flushed=flushed)
        row = ["each line" if flushed else "never"]
        for damage in DAMAGE.values():
            file = io.BytesIO(damage(data))
            saved = sum(len(piece) for piece in recover(file) if isinstance(piece, bytes))
            row.append(f"{saved / text_size:.0%}")
        yield row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--megabytes", type=int, default=10, help="the size of the .rhc")
    megabytes = parser.parse_args().megabytes
    heads = ["flushed", *DAMAGE]
    print_table("How much of the text `recover` saves", heads, recovery_rows(megabytes))


if __name__ == "__main__":
    main()
