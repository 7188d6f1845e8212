import re
from pathlib import Path

import pytest

import robustcode as rc
from robustcode.analysis.languages import builtin_knows, language_name
from robustcode.codec.tables import BUILTIN_NAMES

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    ("code", "name"),
    [
        ("EN", "English"),
        ("nn", "Norwegian Nynorsk"),
        ("zh-Hant", "Chinese (Traditional)"),
        ("sr-Latn", "Serbian (Latin)"),
        ("pt_BR", "Portuguese (Brazil)"),
        ("zh_hant_tw", "Chinese (Traditional, Taiwan)"),
        ("en-NZ", "English (New Zealand)"),
        ("pt-br", "Portuguese (Brazil)"),
        ("es-419", "Spanish (Latin America)"),
        ("vi-NFD", "Vietnamese (decomposed)"),
        ("tl", "Tagalog"),
        ("ceb", "Cebuano"),
        ("deu", "German"),
        ("ger", "German"),
        ("mlt", "Maltese"),
        ("bem", "Bemba"),
        ("prs", "Dari"),
        ("zho-CN", "Chinese (China)"),
        ("srp-Cyrl", "Serbian (Cyrillic)"),
        ("deu_Latn", "German"),
        ("new_Deva", "Newari"),
        ("chat-latin", "chat in Latin letters"),
        ("Braille", "Braille"),
        *((code, None) for code in ("", "-", "en-", "notes", "my_notes", "to-do", "日本語")),
        *((word, None) for word in ("log", "new", "all", "sms", "bin", "man", "my-cv", "my_data")),
    ],
)
def test_names(code, name):
    assert language_name(code) == name


def test_every_corpus_and_built_in_label_has_a_name_and_no_code_stands_for_itself():
    labels = {path.stem for path in (ROOT / "corpora" / "counts").iterdir()}
    labels |= {label for name in BUILTIN_NAMES for group in rc.Table.builtin(name).groups for label in group}
    codes = [label for label in labels if re.fullmatch("[a-z]{2}|yue|ckb|[a-z]+-[A-Za-z]+", label)]
    assert len(codes) > 77
    assert [code for code in codes if language_name(code) in (None, code)] == []
    assert all(map(language_name, labels))


@pytest.mark.parametrize(
    ("labels", "known"),
    [
        ("de deu mlt zho-CN zho-TW cmn_Hant srp-Latn kor_Hang tgl fil nor pt_BR vi-NFD swh", True),
        ("ewe ee wol bem fij ar-Latn kaz_Latn", False),
        ("notes new chat-latin", None),
    ],
)
def test_which_languages_the_built_in_table_knows(labels, known):
    assert {label: builtin_knows(label) for label in labels.split()} == dict.fromkeys(labels.split(), known)


def test_the_yi_script_is_not_yiddish():
    assert (language_name("Yi"), language_name("yi")) == ("Yi", "Yiddish")
