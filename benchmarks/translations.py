"""How many bytes each language needs to say the same thing: the table and chart of docs/comparing.md.

These are the figures of `robustcode compare DATA/test/news --parallel`.
"""

from pathlib import Path

import robustcode as rc
from benchmarks.data import SAMPLES, data_parser, print_table
from robustcode.cli.views.comparison.ranking import Ranking, by_bytes_needed, second_sentence
from robustcode.cli.views.comparison.wording import full_name

LISTED = ("en", "es", "de", "zh", "ja", "ar", "ru", "hi", "ta")  # beside the first and the last
_CLOSE = 1.5
_COLOURS = "#d5dade", "#0d7680"


def draw(ranking: Ranking, path: Path) -> None:
    import matplotlib
    from matplotlib.figure import Figure

    half = (len(ranking.rows) + 1) // 2
    figure = Figure(figsize=(10, 1.2 + 0.19 * half), layout="constrained", facecolor="white")
    for axes, part in zip(figure.subplots(1, 2, sharex=True), (slice(half), slice(half, None)), strict=True):
        names, bars = [full_name(row) for row in ranking.rows[part]], ranking.bars[part]
        before = axes.barh(names, [bar.before / 1000 for bar in bars], color=_COLOURS[0])
        after = axes.barh(names, [bar.after / 1000 for bar in bars], color=_COLOURS[1])
        axes.bar_label(after, fmt="%.1f", padding=3, fontsize=8)
        axes.bar_label(before, fmt="%.0f", padding=3, fontsize=8, color="#566170")
        axes.set_ylim(half - 0.4, -0.6)
        axes.set_xlabel("kilobytes")
        axes.tick_params(axis="y", length=0, labelsize=9)
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(
        [before, after],
        ranking.legend,
        loc="outside upper center",
        ncols=2,
        frameon=False,
        title=f"The same text in {len(ranking.rows)} languages",
        title_fontsize=13,
    )
    with matplotlib.rc_context({"svg.hashsalt": "robustcode", "svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)


def main() -> None:
    parser = data_parser(__doc__)
    parser.add_argument(
        "--chart", type=Path, help="write the chart to this file, such as docs/translations.svg"
    )
    options = parser.parse_args()
    if options.data is None:
        print("Without --data this measures corpora/samples. Those texts are not translations of one text,")
        print("so the figures show only how the benchmark works.")
    folder = options.data / "test" / "news" if options.data else SAMPLES
    if not (texts := {path.stem: path for path in sorted(folder.glob("*.txt"))}):
        parser.error(f"{folder} has no .txt files")
    result = rc.compare(texts, parallel=True, details=False)
    ranking = by_bytes_needed(result)
    rows = (
        [at + 1, full_name(row), *(column.cells[at] for column in ranking.columns)]
        for at, row in enumerate(ranking.rows)
        if row.name in LISTED or at in (0, len(ranking.rows) - 1)
    )
    heads = ["rank", "language", "characters", "UTF-8 bytes", "ratio", "compressed bytes", "ratio"]
    print_table(ranking.title, heads, rows)
    sizes, first = [bar.after for bar in ranking.bars], full_name(ranking.rows[0])
    close = sum(size <= _CLOSE * sizes[0] for size in sizes)
    print(f"\n{second_sentence(result)}")
    print(f"After compression, {close} of the {len(sizes)} need at most {_CLOSE} times as many as {first}.")
    if options.chart:
        draw(ranking, options.chart)


if __name__ == "__main__":
    main()
