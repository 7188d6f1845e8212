"""How many bytes each language needs to say the same thing: the table and chart of docs/comparing.md.

These are the figures of `compare --parallel`, on the lines that test/news and test/news-more share.
"""

from pathlib import Path

import robustcode as rc
from benchmarks.data import SAMPLES, data_parser, lines_by_language, print_table
from robustcode.cli.views.comparison.ranking import Ranking, about_utf8, make_ranking
from robustcode.cli.views.comparison.wording import full_name

LISTED = ("en", "zh", "mt")  # beside the first and the last
_COLOUR, _SOFT = "#0d7680", "#566170"


def translations(data: Path | None) -> dict[str, list[bytes]]:
    """The lines that all languages have."""
    folders = [data / "test" / "news", data / "test" / "news-more"] if data else [SAMPLES]
    texts = {name: lines for folder in folders for name, lines in lines_by_language(folder).items()}
    if not texts:
        raise SystemExit(f"{folders[0]} has no .txt files")
    shared = min(map(len, texts.values()))
    return {name: lines[:shared] for name, lines in texts.items()}


def draw(ranking: Ranking, path: Path) -> None:
    import matplotlib
    from matplotlib.figure import Figure

    half = (len(ranking.rows) + 1) // 2
    figure = Figure(figsize=(10, 1.2 + 0.17 * half), layout="constrained", facecolor="white")
    for axes, part in zip(figure.subplots(1, 2, sharex=True), (slice(half), slice(half, None)), strict=True):
        points = ranking.points[part]
        places, values = range(len(points)), [point.value for point in points]
        margins = [point.margin for point in points]
        axes.errorbar(values, places, xerr=margins, fmt="o", markersize=4, color=_COLOUR)
        axes.set_yticks(places, [full_name(row) for row in ranking.rows[part]])
        axes.set_ylim(half - 0.4, -0.6)
        axes.set_xlabel(ranking.axis)
        axes.tick_params(axis="y", length=0, labelsize=9)
        axes.grid(color="#e6e9eb", linewidth=0.6)
        axes.spines[["top", "right"]].set_visible(False)
        ranks = axes.secondary_yaxis("right")
        ranks.set_yticks(places, [rank.replace("-", "–") for rank in ranking.ranks[part]])
        ranks.tick_params(length=0, labelsize=8, labelcolor=_SOFT)
        ranks.spines["right"].set_visible(False)
    figure.suptitle(
        f"The same text in {len(ranking.rows)} languages\n"
        "Lines are 95% intervals. On the right is the rank, where a range is a tie.",
        fontsize=11,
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
    result = rc.compare(translations(options.data), parallel=True, details=False)
    ranking = make_ranking(result)
    rows = (
        [rank, full_name(row), f"{row.text_bytes:,}", f"{row.model_bytes:,}", point.label]
        for rank, row, point in zip(ranking.ranks, ranking.rows, ranking.points, strict=True)
        if row.name in LISTED or row in (ranking.rows[0], ranking.rows[-1])
    )
    print_table(ranking.title, ["rank", "language", "UTF-8 bytes", "compressed", "ratio"], rows)
    print(f"\n{ranking.answer} {about_utf8(result)}")
    if options.chart:
        draw(ranking, options.chart)


if __name__ == "__main__":
    main()
