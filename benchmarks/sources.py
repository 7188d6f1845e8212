"""Where each file of test data comes from, and how it is cut. `docs/data.md` has the credits."""

import random
import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

Cut = Callable[[bytes], bytes]
COLUMN_BYTES = 10**6
UNWANTED = re.compile(r"\ufffd|[\w.]+@\w+\.\w{2,}")  # a damaged character, or an e-mail address


class File(NamedTuple):
    path: str  # in the repository
    cut: Cut = bytes


class Source(NamedTuple):
    repository: str  # OWNER/NAME on GitHub
    commit: str  # in full: a server does not accept a short hash
    files: Mapping[str, File]  # by their path in DATA


def first_lines(text: bytes, count: int) -> bytes:
    return _joined(_sentences(text)[:count])


def shuffled_half(text: bytes) -> bytes:
    lines = _sentences(text)
    random.Random(0).shuffle(lines)
    return _joined(lines[: len(lines) // 2])


def first_megabyte(text: bytes) -> bytes:
    """Whole lines, of less than a megabyte in all."""
    return text[: text.rfind(b"\n", 0, COLUMN_BYTES - 1) + 1]


def from_latin_1(text: bytes) -> bytes:
    return text.decode("latin-1").encode()


def _sentences(text: bytes) -> list[str]:
    lines = (line.replace("\ufeff", "").strip() for line in text.decode(errors="replace").split("\n"))
    return [line for line in lines if line and not UNWANTED.search(line)]


def _joined(lines: list[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()


def _names(pairs: str) -> dict[str, str]:
    return dict(pair.split(":") for pair in pairs.split())


# Our code for each language, and then its name at the source.
TATOEBA = _names("""
    af:afr am:amh ar:ara az:aze be:bel bg:bul bn:ben ca:cat cs:ces cy:cym da:dan de:deu el:ell es:spa et:est
    eu:eus fa:pes fi:fin fr:fra ga:gle gl:glg he:heb hi:hin hr:hrv hu:hun hy:hye id:ind is:isl it:ita ja:jpn
    ka:kat kk:kaz km:khm ko:kor lt:lit lv:lvs mk:mkd ml:mal mn:mon mr:mar nb:nob nl:nld pl:pol pt:por ro:ron
    ru:rus sk:slk sl:slv sq:sqi sr:srp sv:swe sw:swh ta:tam te:tel th:tha tl:tgl tr:tur uk:ukr ur:urd uz:uzb
    vi:vie zh:cmn
""")
NEWS = _names("""
    af:afr am:amh ar:arb az:aze-Latn be:bel bg:bul bn:ben bo:bod ca:cat cs:ces cy:cym da:dan de:deu el:ell
    es:spa et:est eu:eus fa:fas fi:fin fr:fra ga:gle gl:glg gu:guj ha:hau he:heb hi:hin hr:hrv hu:hun hy:hye
    id:ind is:isl it:ita ja:jpn ka:kat kk:kaz km:khm kn:kan ko:kor ky:kir lo:lao lt:lit lv:lav mk:mkd ml:mal
    mn:mon mr:mar my:mya nb:nob ne:nep nl:nld pa:pan pl:pol pt:por ro:ron ru:rus rw:kin si:sin sk:slk sl:slv
    sq:sqi sr:srp-Cyrl sv:swe sw:swa ta:tam te:tel th:tha tl:fil tr:tur uk:ukr ur:urd uz:uzb vi:vie yo:yor
    zh:zho-CN zh-Hant:zho-TW zu:zul
""")
MORE_NEWS = _names("""
    bs:bos ckb:ckb-Arab dv:div fo:fao ig:ibo ku:kmr ms:msa mt:mlt nn:nno om:orm ps:pus sd:snd-Arab
    sn:sna-Latn so:som ti:tir tn:tsn tt:tat ug:uig xh:xho yue:yue
""")


def _short(pair: str, name: str) -> File:
    return File(f"data/tatoeba/v1/tatoeba.{pair}-eng.{name}", shuffled_half)


def _news(name: str, count: int) -> File:
    return File(f"NTREX-128/newstest2019-{name}.txt", partial(first_lines, count=count))


def _column(name: str) -> File:
    return File(f"paper/dbtext/{name}", first_megabyte)


SOURCES = (
    Source(
        "facebookresearch/LASER",
        "74bc6ae7ffb7cba670fe0f428d0ede9f666fb821",
        {
            "test/short/en.txt": _short("deu", "eng"),
            **{f"test/short/{code}.txt": _short(name, name) for code, name in TATOEBA.items()},
        },
    ),
    Source(
        "MicrosoftTranslator/NTREX",
        "8561f6a622db9edad1217683e5c83daefd8bb2bf",
        {
            "test/news/en.txt": _news("src.eng", 600),
            **{f"test/news/{code}.txt": _news(f"ref.{name}", 600) for code, name in NEWS.items()},
            **{f"test/news-more/{code}.txt": _news(f"ref.{name}", 300) for code, name in MORE_NEWS.items()},
        },
    ),
    Source(
        "pfalcon/canterbury-corpus",
        "c380ef9dc1dc62691757fdfeebdc2f85710e1e46",
        {
            **{f"prose/en_{n}.txt": File(f"canterbury/{n}.txt") for n in ("alice29", "lcet10", "plrabn12")},
            **{f"other/{name}": File(f"canterbury/{name}") for name in ("cp.html", "ptt5", "xargs.1")},
        },
    ),
    Source(
        "GITenberg/Effi-Briest_5323",
        "ad711db620a52853f8191bfd1a66e45fda0e51be",
        {"prose/de_effi_briest.txt": File("5323-8.txt", from_latin_1)},
    ),
    Source(
        "GITenberg/Madame-Bovary_14155",
        "defa45e6414550caa8293881e586bfcfbceadc67",
        {"prose/fr_madame_bovary.txt": File("14155-8.txt", from_latin_1)},
    ),
    Source(
        "d0rj/RusLit",
        "4509680428729da225a73a22008133660f92bb7e",
        {"prose/ru_fathers_and_sons.txt": File("prose/Turgenev/Отцы и дети.txt")},
    ),
    Source(
        "tennessine/corpus",
        "c5ce96aca36c6a3cb4da5f0ff7d2d5fa30c32aea",
        {"prose/zh_three_kingdoms.txt": File("三国演义.txt")},
    ),
    Source(
        "cwida/fsst",
        "4433be9d5783a15367fc39e68e8b26ee38ace2f6",
        {
            **{f"columns/{name}.txt": _column(name) for name in ("genome", "location", "ps_comment", "yago")},
            "urls": _column("urls2"),
        },
    ),
    Source(
        "lemire/unicode_lipsum",
        "a1d5c2c29eb2a2c9bd3d829132054f528146ac03",
        {
            "everyday/mars.korean.html": File("wikipedia_mars/korean.html"),
            "other/mars.french.latin1.txt": File("wikipedia_mars/french.latin1.txt"),
            "other/mars.korean.utf16.txt": File("wikipedia_mars/korean.utf16.txt"),
            "other/mars.russian.utf8.txt": File("wikipedia_mars/russian.utf8.txt"),
        },
    ),
    Source(
        "pemistahl/lingua-py",
        "754ce21122c083a7200763015fdaf7cda8d85453",
        {
            "everyday/accuracy.csv": File("accuracy-reports/average-accuracy-values.csv"),
            "everyday/accuracy.md": File("tables/AVERAGE_ACCURACY_TABLE.md"),
        },
    ),
    Source(
        "eric-muller/udhr",
        "f93dd614154c47fc4b85ec03d8d6f1abe97869ef",
        {"everyday/udhr_fin.xml": File("data/udhr/udhr_fin.xml")},
    ),
)
