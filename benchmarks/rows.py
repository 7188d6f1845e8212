"""The sizes of rows beside zstd's dictionaries: `python -m benchmarks.rows --data DATA`."""

import json
import random
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import geometric_mean

import zstandard

import robustcode as rc
from benchmarks.data import SAMPLES, data_parser, print_table, read_lines
from benchmarks.texts import Split, by_quarters, server_log, standard_library
from robustcode.training.priming.sharing import prime

Rows = Sequence[bytes]
DICTIONARY_SIZES = (4 << 10, 16 << 10, 64 << 10, 110 << 10)
ZSTD_HEAD_BYTES = 5  # a frame's header without the magic, and a block's
NEWS = ("de", "en", "ru", "zh")
LONG_ROW_BYTES = 3000


def shuffled(rows: Rows) -> Rows:
    return random.Random(0).sample(rows, len(rows))


def public_sets(data: Path) -> dict[str, dict[str, Split]]:
    def files(folder: str) -> dict[str, Rows]:
        paths = sorted(path for path in (data / folder).iterdir() if path.suffix in (".log", ".txt"))
        return {path.stem: path.read_bytes().splitlines() for path in paths}

    short = {name: by_quarters(shuffled(rows)) for name, rows in files("columns").items()}
    for name, rows in files("train-chat").items():
        short[f"chat, {name.title()}"] = Split(rows, read_lines(data / "test" / "chat" / f"{name}.txt"))
    for language in NEWS:
        training = [row for rows in files(f"train/{language}").values() for row in rows]
        short[f"news, {language}"] = Split(training, read_lines(data / "test" / "news" / f"{language}.txt"))
    return {"logs": {name: by_quarters(rows) for name, rows in files("logs").items()}, "short rows": short}


def own_sets() -> dict[str, dict[str, Split]]:
    sentences = [line for path in sorted(SAMPLES.glob("*.txt")) for line in read_lines(path)]
    return {
        "logs": {"a made-up log": by_quarters(server_log(300_000).splitlines())},
        "short rows": {"the samples": by_quarters(shuffled(sentences))},
    }


def long_sets(log: Rows) -> dict[str, Split]:
    code = b"".join(standard_library().values())
    pieces = [code[start : start + LONG_ROW_BYTES] for start in range(0, len(code), LONG_ROW_BYTES)]
    lines = [line.decode() for line in log]
    batches = [json.dumps(lines[start : start + 12]).encode() for start in range(0, len(lines), 12)]
    return {"3 kB of source code": by_quarters(pieces), "12 log lines in JSON": by_quarters(batches)}


def zstd_size(split: Split) -> int:
    """At level 19, under the best of several dictionaries, and with no header."""

    def size_under(dictionary_size: int) -> int:
        dictionary = zstandard.train_dictionary(dictionary_size, list(split.training), level=19)
        options = zstandard.ZstdCompressionParameters.from_level(
            19,
            dict_size=dictionary_size,
            source_size=sum(map(len, split.measured)) // len(split.measured),
            format=zstandard.FORMAT_ZSTD1_MAGICLESS,
            write_content_size=False,
            write_dict_id=False,
        )
        packer = zstandard.ZstdCompressor(dict_data=dictionary, compression_params=options)
        return sum(len(packer.compress(row)) - ZSTD_HEAD_BYTES for row in split.measured)

    return min(map(size_under, DICTIONARY_SIZES))


def messages_size(table: rc.Table, rows: Rows) -> int:
    messages = table.encode_many(rows)
    assert table.decode_many(messages) == list(rows)
    return sum(map(len, messages))


def measure(split: Split) -> tuple[float, list[object]]:
    """Our size over zstd's, and the cells of a row."""
    table = rc.train(split.training, level=9, bare=True)
    rows, text_size = split.measured, sum(map(len, split.measured))
    primed, theirs = messages_size(table, rows), zstd_size(split)
    prefix = messages_size(rc.train(split.training, bare=True), rows)
    return primed / theirs, [
        *(size / text_size for size in (theirs, prefix, primed)),
        f"{primed / theirs:.2f}",
        f"{len(table.to_bytes()) / 1000:.0f} kB",
    ]


def size_rows(groups: dict[str, dict[str, Split]]) -> Iterator[list[object]]:
    for group, sets in groups.items():
        ratios = []
        for name, split in sets.items():
            ratio, cells = measure(split)
            ratios.append(ratio)
            yield [name, *cells]
        yield [f"**{group}, geometric mean**", "", "", "", f"**{geometric_mean(ratios):.2f}**", ""]


def sharing_rows(scenarios: dict[str, Rows]) -> Iterator[list[object]]:
    for budget in (20_000, 40_000, 128_000):
        costs = prime(scenarios, budget, lambda: None).costs
        equal = max(cost.regret_with_equal_shares for cost in costs)
        yield [f"{budget // 1000} kB", f"{equal:.2f}", f"{max(cost.regret for cost in costs):.2f}"]


def main() -> None:
    data = data_parser(__doc__).parse_args().data
    groups = public_sets(data) if data else own_sets()
    sets = {name: split for group in groups.values() for name, split in group.items()}
    log = next(iter(groups["logs"].values()))
    groups["long rows"] = long_sets([*log.training, *log.measured])
    heads = ["", "zstd", "`train`", "`train -9`", "over zstd", "table"]
    print_table("Sizes over the text's" + ("" if data else ", on made-up text"), heads, size_rows(groups))

    names = ("Spark", "yago", "location", "chat, Latin", "news, de", "news, ru") if data else sets
    scenarios = {name: sets[name].training for name in names}
    heads = ["primer", "equal shares", "our shares"]
    print_table(f"The worst regret of {'; '.join(scenarios)}", heads, sharing_rows(scenarios))


if __name__ == "__main__":
    main()
