"""English names for language codes, such as fi, zh-Hant and pt_BR, and for the built-in tables' labels."""

from functools import cache

from robustcode.codec.table import Table
from robustcode.codec.tables import BUILTIN_NAMES


def _pairs(text: str) -> dict[str, str]:
    return {code: name for code, _, name in (pair.strip().partition(" ") for pair in text.split(","))}


# The codes are those of ISO 639 (languages), ISO 15924 (scripts) and ISO 3166 (regions).
_LANGUAGES = _pairs("""
    af Afrikaans, ak Akan, am Amharic, ar Arabic, as Assamese, ast Asturian, ay Aymara, az Azerbaijani,
    ba Bashkir, be Belarusian, bg Bulgarian, bho Bhojpuri, bm Bambara, bn Bengali, bo Tibetan, br Breton,
    bs Bosnian, ca Catalan, ce Chechen, ceb Cebuano, chr Cherokee, ckb Central Kurdish, cmn Mandarin,
    co Corsican, cs Czech, cv Chuvash, cy Welsh, da Danish, de German, dv Dhivehi, dz Dzongkha, ee Ewe,
    el Greek, en English, eo Esperanto, es Spanish, et Estonian, eu Basque, fa Persian, ff Fula, fi Finnish,
    fil Filipino, fj Fijian, fo Faroese, fr French, fy West Frisian, ga Irish, gd Scottish Gaelic,
    gl Galician, gn Guarani, gu Gujarati, ha Hausa, haw Hawaiian, he Hebrew, hi Hindi, hmn Hmong,
    hr Croatian, ht Haitian Creole, hu Hungarian, hy Armenian, ia Interlingua, id Indonesian, ig Igbo,
    is Icelandic, it Italian, iu Inuktitut, ja Japanese, jv Javanese, ka Georgian, kab Kabyle, kk Kazakh,
    kl Greenlandic, km Khmer, kmr Northern Kurdish, kn Kannada, ko Korean, ks Kashmiri, ku Kurdish,
    ky Kyrgyz, la Latin, lb Luxembourgish, lg Ganda, ln Lingala, lo Lao, lt Lithuanian, lv Latvian,
    mai Maithili, mg Malagasy, mi Maori, mk Macedonian, ml Malayalam, mn Mongolian, mr Marathi, ms Malay,
    mt Maltese, my Burmese, nb Norwegian Bokmål, nd North Ndebele, ne Nepali, nl Dutch, nn Norwegian Nynorsk,
    no Norwegian, nso Northern Sotho, ny Chichewa, oc Occitan, om Oromo, or Odia, os Ossetian, pa Punjabi,
    pl Polish, prs Dari, ps Pashto, pt Portuguese, qu Quechua, rm Romansh, rn Rundi, ro Romanian, ru Russian,
    rw Kinyarwanda, sa Sanskrit, sd Sindhi, se Northern Sami, si Sinhala, sk Slovak, sl Slovenian, sm Samoan,
    sn Shona, so Somali, sq Albanian, sr Serbian, ss Swati, st Southern Sotho, su Sundanese, sv Swedish,
    sw Swahili, ta Tamil, te Telugu, tg Tajik, th Thai, ti Tigrinya, tk Turkmen, tl Tagalog, tn Tswana,
    to Tongan, tr Turkish, ts Tsonga, tt Tatar, ug Uyghur, uk Ukrainian, ur Urdu, uz Uzbek, ve Venda,
    vi Vietnamese, wo Wolof, xh Xhosa, yi Yiddish, yo Yoruba, yue Cantonese, zh Chinese, zu Zulu
""")
_VARIANTS = _pairs("""
    arab Arabic, cyrl Cyrillic, deva Devanagari, guru Gurmukhi, hans Simplified, hant Traditional,
    latn Latin, mong Mongolian, nfd decomposed,
    419 Latin America, ar Argentina, at Austria, au Australia, be Belgium, br Brazil, ca Canada,
    ch Switzerland, cn China, de Germany, es Spain, fr France, gb UK, hk Hong Kong, in India, mx Mexico,
    pt Portugal, tw Taiwan, us US
""")
_LABELS = _pairs("""
    any-arabic other text in Arabic letters, any-han other text in Chinese characters,
    any-cyrillic other text in Cyrillic letters,
    any-latin other text in Latin letters, chat-cyrillic chat in Cyrillic letters,
    chat-latin chat in Latin letters, chat-lookalike Russian chat with look-alike Latin letters,
    figures numbers
""")
_SCRIPTS_LIKE_CODES = {"Yi"}  # built-in labels that would pass for a language's code: "yi" is Yiddish


def language_name(code: str) -> str | None:
    """The English name, or None if the code is not known.

    >>> language_name("fi"), language_name("pt_BR"), language_name("my_notes")
    ('Finnish', 'Portuguese (Brazil)', None)
    """
    if code in _SCRIPTS_LIKE_CODES:
        return code
    language, *subtags = code.replace("_", "-").split("-")
    name = _LANGUAGES.get(language.lower())
    variants = [variant for subtag in subtags if (variant := _variant(subtag))]
    if name and len(variants) == len(subtags):
        return f"{name} ({', '.join(variants)})" if variants else name
    # A built-in table's other labels, such as "Box drawing", are in English already.
    return _LABELS.get(code) or (code if code in _builtin_labels() else None)


def _variant(subtag: str) -> str | None:
    is_region = len(subtag) == 2 and subtag.isascii() and subtag.isalpha() and subtag.isupper()
    return _VARIANTS.get(subtag.lower(), subtag if is_region else None)


@cache
def _builtin_labels() -> set[str]:
    return {label for name in BUILTIN_NAMES for group in Table.builtin(name).groups[1:] for label in group}
