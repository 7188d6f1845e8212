from collections import Counter
from pathlib import Path
from unicodedata import normalize

import pytest

from robustcode.inputs.normalization import MIXED_FORMS
from robustcode.inputs.scenarios import read_scenarios

SAMPLES = Path(__file__).parents[2] / "corpora" / "samples"


def noted(sources):
    return [each.name for each in read_scenarios(sources) if MIXED_FORMS in each.notes]


@pytest.mark.parametrize("text", ["déjà vu", "мой ёж", "한국어", "がぎぐ", "கொடு", "Tiếng Việt"])
def test_two_forms_get_a_note(text):
    composed, split = normalize("NFC", text), normalize("NFD", text)
    assert noted({"a": composed, "b": split, "c": "plain"}) == ["b"]
    assert noted({"a": split, "b": split, "c": "plain"}) == []


def test_two_forms_in_counts_and_in_one_folder(tmp_path):
    texts = {form: normalize(form, "déjà vu") for form in ("NFC", "NFD")}
    assert noted({form: Counter(text) for form, text in texts.items()}) == ["NFD"]
    for form, text in texts.items():
        (tmp_path / form).write_text(text, encoding="utf-8")
    assert noted({"fr": tmp_path}) == ["fr"]


def test_ordinary_corpora_get_no_note():
    assert noted({path.stem: path for path in SAMPLES.iterdir()}) == []
