"""The npm package, packed and installed elsewhere, against Python. Run it with `make test-js`."""

import json
import os
import random
import shutil
import subprocess
from pathlib import Path

import pytest
from markdown_it import MarkdownIt

import robustcode as rc
from js.build import write_folder, write_playground
from robustcode.codec.rht.image import write_image
from robustcode.codec.table import contents_of
from robustcode.codec.tables import BUILTIN_NAMES
from tests.codec import fields
from tests.codec.generators import (
    LANGUAGES,
    ROOT,
    damage,
    primed_table,
    random_table,
    random_text,
    sample,
    with_id,
)
from tests.test_packaging import dead_targets

HERE = Path(__file__).parent
FROZEN = ROOT / "tests" / "frozen"
LINES = [line for language in LANGUAGES for line in sample(language).decode().splitlines()]
RNG = random.Random(0)
TEXTS = [
    *("", " ", "ÿ", "\ufeffmark", "\0\r\n\t", "👨‍👩‍👧 𓀀 \U0010ffff", "a" * 5000, " everything" * 300),
    *LINES,
    *(line.upper() for line in LINES[::10]),
    *(RNG.choice(" \n\t").join(line[:60] for line in RNG.sample(LINES, 3)) for _ in range(100)),
    *(sample(language).decode() for language in LANGUAGES),
    "\n".join(LINES),
]


def run(command, folder, **options):
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", timeout=600, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def own():
    return rc.train({name: sample(name).decode() for name in ("en", "fi", "ru", "el")}, codes=4, id=3)


@pytest.fixture(scope="module")
def project(tmp_path_factory, own):
    """A user's folder, with the package installed and a table of their own in every form."""
    folder = tmp_path_factory.mktemp("project")
    offline = ["--offline", "--no-update-notifier", "--cache", tmp_path_factory.mktemp("cache")]
    run(["npm", "pack", *offline, "--pack-destination", folder], HERE.parent)
    (folder / "package.json").write_text('{"private": true}')
    run(["npm", "install", *offline, "--no-audit", "--no-fund", *folder.glob("*.tgz")], folder)
    for script in HERE.glob("*.mjs"):
        shutil.copy(script, folder)
    own.save(folder / "own.rht")
    (folder / "own.bin").write_bytes(write_image(contents_of(own)))
    write_folder(own, folder / "own")
    expanding = rc.Table.from_bytes(fields.table(fields.code([b"a" * 16])))
    (folder / "expanding.bin").write_bytes(write_image(contents_of(expanding)))
    return folder


@pytest.fixture(scope="module")
def ask_many(project):
    """Each job is a table's source, a function's name, and its arguments. Returns each job's answers."""

    def ask_many(jobs):
        request = [{"table": table, "calls": [[name, one] for one in many]} for table, name, many in jobs]
        return json.loads(run(["node", "answer.mjs"], project, input=json.dumps(request, default=str)))

    return ask_many


@pytest.fixture(scope="module")
def ask(ask_many):
    return lambda *job: ask_many([job])[0]


def outcome(function, *arguments):
    try:
        return function(*arguments)
    except rc.Error as error:
        return {"error": type(error).__name__}


def test_the_package_is_whole_and_needs_nothing(project):
    installed = project / "node_modules" / "robustcode"
    manifest = json.loads((installed / "package.json").read_bytes())
    assert manifest["version"] == rc.__version__
    assert not [key for key in manifest if key.lower().endswith("dependencies")]
    assert {path.name for path in installed.iterdir()} == {
        "LICENSE",
        "NOTICE",
        "README.md",
        "dist",
        "package.json",
        "src",
    }


@pytest.mark.parametrize("name", ["LICENSE", "NOTICE"])
def test_the_licence_and_the_notice_go_with_the_tables(project, tmp_path, name):
    write_playground(tmp_path)
    for folder in (project / "node_modules" / "robustcode", tmp_path):
        assert (folder / name).read_bytes() == (ROOT / name).read_bytes()


def test_the_readme_points_at_nothing_that_npm_lacks(project):
    assert dead_targets((project / "node_modules" / "robustcode" / "README.md").read_text("utf-8")) == []


@pytest.mark.parametrize("name", ["default", *BUILTIN_NAMES, "own", "own.rht"])
def test_the_words_are_those_of_python(ask, own, name):
    source, table = ["none"], None
    if name in BUILTIN_NAMES:
        source, table = ["builtin", name], rc.Table.builtin(name)
    elif name.startswith("own"):
        source, table = ["folder", name], own
    words = [rc.pack(text, table) for text in TEXTS]
    assert ask(source, "pack", TEXTS) == words
    assert ask(source if table is own else ["none"], "unpack", words) == TEXTS


def test_an_image_and_python_read_each_other(ask, own):
    source, words = ["image", "own.bin"], [rc.pack(text, own) for text in TEXTS]
    assert ask(source, "unpack", words) == TEXTS
    assert [rc.unpack(word, own) for word in ask(source, "pack", TEXTS)] == TEXTS


def test_an_image_of_one_code_gives_the_words_of_python(ask, tmp_path):
    table = rc.train({"en": sample("en").decode()}, alphabet="tokens", codes=1)
    (tmp_path / "t.bin").write_bytes(write_image(contents_of(table)))
    assert ask(["image", tmp_path / "t.bin"], "pack", TEXTS) == [rc.pack(text, table) for text in TEXTS]


def test_an_image_of_some_languages(ask, tmp_path):
    table = rc.Table.builtin("v1")
    (tmp_path / "fi.bin").write_bytes(write_image(contents_of(table), [table.groups.index(("fi",))]))
    source, texts = ["image", tmp_path / "fi.bin"], ["Hyvää yötä!", "Καληνύχτα σε όλους."]
    assert list(map(rc.unpack, ask(source, "pack", texts))) == texts
    words = [rc.pack(text, table) for text in texts]
    assert ask(source, "unpack", words) == [texts[0], {"error": "MissingTableError"}]


def test_a_folder_keeps_the_restriction_of_its_table(ask, own, tmp_path):
    write_folder(table := own.only("fi"), tmp_path)
    assert ask(["folder", tmp_path], "pack", TEXTS) == [rc.pack(text, table) for text in TEXTS]


def test_random_tables_and_any_bytes(ask_many, tmp_path):
    jobs, expected = [], []
    for seed in range(150):
        data, symbols = random_table(seed)
        table, rng = with_id(rc.Table.from_bytes(data), seed if seed % 3 else None), random.Random(seed)
        source = ["rht" if seed % 2 else "folder", tmp_path / str(seed)]
        (rc.Table.save if seed % 2 else write_folder)(table, source[1])
        texts = [random_text(rng, symbols, size) for size in (1, 3, 10, 40, 200, 1024, 1025, 9000)]
        messages = table.encode_many(texts)
        inputs = messages + [damage(rng, message) for message in messages]
        jobs += [(source, "encode", [*map(bytes.hex, texts)]), (source, "decode", [*map(bytes.hex, inputs)])]
        decoded = [outcome(lambda t, message: t.decode(message).hex(), table, message) for message in inputs]
        expected += [[*map(bytes.hex, messages)], decoded]
    for job, found, wanted in zip(jobs, ask_many(jobs), expected, strict=True):
        assert found == wanted, job[:2]


def test_the_builtin_tables_load_as_files(ask):
    """Their sections are long enough to be packed in several chunks."""
    for name in BUILTIN_NAMES:
        source = ["rht", ROOT / "robustcode" / "codec" / "tables" / f"{name}.rht"]
        assert ask(source, "pack", LINES) == [rc.pack(line, rc.Table.builtin(name)) for line in LINES]


def test_frozen_tables_open_or_are_refused(ask_many):
    """The package does not read a table's index, and takes any labels that it can split."""
    good = [
        (path.with_suffix(".rht"), json.loads(path.read_bytes())) for path in FROZEN.glob("tables/*.json")
    ]
    bad = [path for path in FROZEN.glob("refused/*/*.rht") if not path.name.startswith(("index", "labels"))]
    jobs = [
        (["rht", path], "decode", [case["message"] for case in frozen["messages"]]) for path, frozen in good
    ]
    for answers, (path, frozen) in zip(ask_many(jobs), good, strict=True):
        assert answers == [
            case["text"].encode("utf-8", "surrogateescape").hex()
            if "text" in case
            else {"error": case["error"]}
            for case in frozen["messages"]
        ], path
    answers = ask_many((["rht", path], "pack", [""]) for path in bad)
    assert [
        path for path, answer in zip(bad, answers, strict=True) if answer != {"error": "TableError"}
    ] == []


def test_a_damaged_table_is_refused_unless_its_contents_are_whole(ask_many, own, tmp_path):
    """The last bits of a packed stream may change without changing what it holds."""
    data, jobs = own.to_bytes(), []
    for at in [*range(120), *random.Random(0).sample(range(len(data)), 80)]:
        path = tmp_path / f"{at}.rht"
        path.write_bytes(data[:at] + bytes([data[at] ^ 1 << at % 8]) + data[at + 1 :])
        jobs.append((["rht", path], "pack", LINES[::20]))
    opened = [answers for answers in ask_many(jobs) if answers != {"error": "TableError"}]
    assert len(opened) < 10
    assert opened == [[rc.pack(line, own) for line in LINES[::20]]] * len(opened)


def test_several_tables(ask, own, tmp_path):
    tables = {
        name: with_id(own, number)
        for name, number in [("old", 0), ("new", 255), ("other", 7), ("bare", None)]
    }
    tables["rival"] = with_id(rc.Table.builtin("v1").only("fi"), 0)
    for name, table in tables.items():
        table.save(tmp_path / f"{name}.rht")

    def source(*names):
        return ["several", [tmp_path / f"{name}.rht" for name in names]]

    text = "Hyvää yötä!"
    messages = [tables[name].encode(text.encode()).hex() for name in ("old", "new", "other")]
    words = [rc.pack(text, tables[name]) for name in ("old", "new", "other", "bare")]
    wrong = {"error": "WrongTableError"}
    assert ask(source("old", "new"), "decode", messages) == [text.encode().hex()] * 2 + [wrong]
    assert ask(source("old", "new"), "unpack", words[:3]) == [text, text, wrong]
    assert ask(source("old", "new", "old"), "pack", [text]) == words[:1]
    assert ask(source("bare", "old", "new"), "unpack", words) == [text, text, {"error": "CorruptError"}, text]
    assert ask(source("bare", "old"), "decode", messages[:1]) == [{"error": "TableError"}]
    assert ask(source("old", "rival"), "decode", messages) == {"error": "TableError"}


@pytest.mark.parametrize("form", ["rht", "folder"])
@pytest.mark.parametrize("options", [{}, {"bare": True, "codes": 3}], ids=str)
def test_a_primed_table_writes_the_bytes_of_python(ask_many, tmp_path, form, options):
    table, source, rng = primed_table(**options), [form, tmp_path / "t"], random.Random(0)
    (rc.Table.save if form == "rht" else write_folder)(table, source[1])
    words = [rc.pack(text, table) for text in TEXTS]
    damaged = [damage(rng, table.encode(line.encode())) for line in LINES[::5]]
    jobs = [
        ("pack", TEXTS),
        ("unpack", words),
        ("decode", [*map(bytes.hex, damaged)]),
        ("explain", LINES[:1]),
    ]
    *answers, (explained,) = ask_many((source, *job) for job in jobs)
    assert answers == [
        words,
        TEXTS,
        [outcome(lambda message: table.decode(message).hex(), each) for each in damaged],
    ]
    assert (explained["pieces"][-1]["kind"], explained["pieces"][-1]["text"]) == ("primed", LINES[0])


def test_the_id_is_a_piece(ask, own, tmp_path):
    (table := with_id(own, 5)).save(tmp_path / "t.rht")
    texts = ["", "Hyvää yötä!", "𓀀"]
    for text, answer in zip(texts, ask(["rht", tmp_path / "t.rht"], "explain", texts), strict=True):
        first, *rest = answer["pieces"]
        assert (first["kind"], first["bits"]) == ("id", "00000101")
        assert "".join(piece["text"] for piece in rest) == text
        assert "".join(piece["bits"] for piece in rest) == "".join(
            f"{byte:08b}" for byte in table.encode(text.encode())[1:]
        )


def test_damaged_words_fare_as_in_python(ask):
    words = [rc.pack(line[:40]) for line in LINES[::5]]
    damaged = [word[:size] for word in words for size in range(len(word))]
    damaged += [*(word[:4] + "x" + word[5:] for word in words), "hello", "Zhello", "A8I!", " A8I\n", "A🦉"]
    assert ask(["none"], "unpack", damaged) == [outcome(rc.unpack, word) for word in damaged]


@pytest.mark.parametrize("path", sorted(FROZEN.glob("packed/*.json")), ids=lambda path: path.name)
def test_frozen_words(ask, tmp_path, path):
    frozen, source = json.loads(path.read_bytes()), ["none"]
    if "table" in frozen:
        source = ["image", tmp_path / "t.bin"]
        source[1].write_bytes(write_image(contents_of(rc.Table.load(FROZEN / frozen["table"]))))
    expected = [case["text"] if "text" in case else {"error": case["error"]} for case in frozen["words"]]
    assert ask(source, "unpack", [case["word"] for case in frozen["words"]]) == expected


def test_the_pieces_add_up_to_the_text_and_to_the_message(ask):
    table = rc.Table.builtin("v1")
    *answers, finnish = ask(["builtin", "v1"], "explain", [*TEXTS, "Hyvää yötä!"])
    for text, answer in zip(TEXTS, answers, strict=True):
        assert "".join(piece["text"] for piece in answer["pieces"]) == text
        bits = "".join(f"{byte:08b}" for byte in table.encode(text.encode()))
        assert "".join(piece["bits"] for piece in answer["pieces"]) == bits
    assert [(piece["kind"], piece["text"], piece["language"]) for piece in finnish["pieces"]] == [
        ("opening", "", "Finnish"),
        ("symbol", "Hyvää yötä", "Finnish"),
        ("closing", "!", "Finnish"),
    ]


def test_the_javascript_interface(project):
    assert "# fail 0" in run(["node", "--test", "--test-reporter=tap", "api.test.mjs"], project)


@pytest.mark.parametrize("page", ["docs/javascript.md", "js/README.md"])
def test_the_examples_run(project, page):
    tokens = MarkdownIt().parse((ROOT / page).read_text("utf-8"))
    blocks = [token.content for token in tokens if token.type == "fence" and token.info == "js"]
    assert blocks
    for block in blocks:
        printed = run(
            ["node", "--input-type=module"], project, input=block, env=os.environ | {"NO_COLOR": "1"}
        )
        # A comment after console.log is what it prints.
        claims = [line.partition("; // ")[2] for line in block.splitlines() if line.startswith("console.log")]
        assert all(claim in printed.splitlines() for claim in claims if claim), printed
