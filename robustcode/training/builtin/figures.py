"""Numbers, dates, readings and ids, which packets and cells are full of. The patterns are model-written."""

import itertools
import re

from robustcode.training.portable import pick

_DIGITS, _HEX = "0123456789", "0123456789abcdef"
_FIELDS = {
    "#": _DIGITS,
    "%": _HEX,
    "^": _HEX.upper(),
    "<year>": [str(year) for year in range(2015, 2036)],
    "<month>": [f"{month:02}" for month in range(1, 13)],
    "<day>": [f"{day:02}" for day in range(1, 32)],
    "<hour>": [f"{hour:02}" for hour in range(24)],
    "<sixty>": [f"{count:02}" for count in range(60)],
    "<n>": ["#", "##", "##", "###", "####", "#.#", "##.#", "##.##", "-##"],
    "<key>": [
        "id",
        "n",
        "x",
        "y",
        "t",
        "lat",
        "lon",
        "alt",
        "temp",
        "time",
        "value",
        "type",
        "count",
        "code",
    ],
    "<value>": ["<n>", "<n>", "<n>", "true", "false", "null", '"%%%%"', '"<date>"'],
    "<date>": ["<year>-<month>-<day>"],
    "<time>": ["<hour>:<sixty>:<sixty>", "<hour>:<sixty>"],
}
_PATTERNS = [
    "######", "##########", "#############", "<n>", "<n> <n> <n> <n>", "<n>,<n>,<n>,<n>,<n>", "<n>;<n>;<n>",
    "<date>", "<date> <time>", "<date>T<time>Z", "<date>T<time>.###+00:00", "<day>.<month>.<year> <time>",
    "<month>/<day>/<year>", "+## ### #######", "+1 (###) ###-####", "0### ### ## ##", "+###########",
    "##.######, ##.######", "##.#####,-##.#####", "1##.1##.#.##", "1#.#.##.1##:####", "$##.##", "#,###.##",
    "%%%%%%%%-%%%%-4%%%-%%%%-%%%%%%%%%%%%", "%%%%%%%%%%%%%%%%", "0x^^^^", "^^:^^:^^:^^",
    "<key>=<n> <key>=<n>", "<key>: <n>, <key>: <n>", '{"<key>": <value>, "<key>": <value>}',
    '{"<key>":<value>,"<key>":[<n>,<n>]}',
]  # fmt: skip
_FIELD = re.compile("|".join(map(re.escape, _FIELDS)))


def made_up_lines(count: int) -> list[str]:
    draws = itertools.count()

    def fill(found: re.Match[str]) -> str:
        return _FIELD.sub(fill, pick(_FIELDS[found[0]], draws))

    return [
        _FIELD.sub(fill, pattern) + "\n" for pattern in itertools.islice(itertools.cycle(_PATTERNS), count)
    ]
