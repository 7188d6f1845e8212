"""The chat mixes languages and spellings. Each line goes to the code that will get the lines like it."""

import re
from collections.abc import Mapping

from tools.builtin.sources import Language, Lines

# Languages in the Latin chat whose own codes learn their lines of it.
_CHAT_LANGUAGES = ("de", "es", "fi", "fr", "hr", "hu", "it", "nl", "pl", "pt")
_LOOKALIKE_WORD = re.compile("[а-я][aeopcyx]|[aeopcyx][а-я]")
_CLEAR_LEAD = 4  # bits by which a language must beat English
_KEPT = 3  # the Latin chat keeps one in so many of the lines that it gives away


def with_chat_sorted(languages: Mapping[str, Language]) -> dict[str, Language]:
    lists = {name: languages[name].words for name in ("en", *_CHAT_LANGUAGES) if name in languages}
    sizes = {name: words.total() + 1 for name, words in lists.items()}

    def home(line: str, chat: str) -> str:
        if len(_LOOKALIKE_WORD.findall(line)) >= 2:
            return "chat-lookalike"
        if chat != "chat-latin":
            return chat
        words = re.findall(r"[^\W\d_]{2,}", line.lower())
        # The sum of rough logarithms of each word's share.
        scores = {n: sum(((lists[n][w] << 24) // sizes[n]).bit_length() for w in words) for n in lists}
        best = max(scores, key=scores.__getitem__)
        return best if scores[best] > scores["en"] + _CLEAR_LEAD else chat

    homes: dict[str, Lines] = {}
    for chat in ("chat-cyrillic", "chat-latin"):
        for line in languages[chat].lines:
            homes.setdefault(home(line, chat), []).append(line)
    homes["chat-latin"] += [line for name in _CHAT_LANGUAGES for line in homes.get(name, [])[::_KEPT]]
    result = dict(languages)
    for name, lines in homes.items():
        before = result.get(name, Language({}))
        result[name] = Language(before.files | {"chat": lines}, before.words)
    return result
