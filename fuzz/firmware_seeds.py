"""Writes the first inputs for firmware.c into a folder: small random tables, with texts and messages."""

import random
import sys
from pathlib import Path

import robustcode as rc
from robustcode.codec.rht.image import write_image
from robustcode.codec.table import contents_of
from tests.codec.backends import minimal_table
from tests.codec.generators import random_message, random_table, random_text, with_id

MAX_IMAGE_BYTES = 4096


def main(folder):
    folder.mkdir(parents=True, exist_ok=True)
    for seed in range(200):
        rng, (data, symbols) = random.Random(seed), random_table(seed)
        table_id = bytes([seed] if seed % 3 == 0 else [])
        table = with_id(rc.Table.from_bytes(data), seed if table_id else None)
        image = write_image(contents_of(table), {1, 2} if seed % 2 else None)
        if len(image) > MAX_IMAGE_BYTES:
            continue
        text = random_text(rng, symbols, rng.choice([10, 40, 200]))
        message = table_id + random_message(rng, minimal_table(data), 12)
        for kind, payload in ("text", text), ("message", message):
            (folder / f"{kind}-{seed}").write_bytes(len(payload).to_bytes(2, "little") + payload + image)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
