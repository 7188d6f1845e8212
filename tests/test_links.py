"""The manual's links lead somewhere, and the manual stays short enough to read."""

import re
from itertools import pairwise
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/*.md"))]
MAX_BYTES = 110_000  # without the format, which is for those who write a decoder


def tokens(page):
    return MarkdownIt().enable("table").parse(page.read_text("utf-8"))


def anchors(page):
    """As GitHub makes them. A repeated heading gets a number."""
    found, parsed = set(), tokens(page)
    for token, heading in pairwise(parsed):
        if token.type == "heading_open":
            text = "".join(child.content for child in heading.children)
            anchor = name = re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-")
            repeats = 0
            while anchor in found:
                repeats += 1
                anchor = f"{name}-{repeats}"
            found.add(anchor)
    return found


def resolves(page, link):
    url = urlsplit(link)
    if url.scheme:
        return True
    target = page.parent / unquote(url.path) if url.path else page
    return target.exists() and (not url.fragment or unquote(url.fragment) in anchors(target))


def broken_links(page):
    children = (child for token in tokens(page) for child in token.children or ())
    links = (child.attrs.get("href") or child.attrs.get("src") for child in children)
    return [link for link in links if link and not resolves(page, link)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_relative_link_resolves(page):
    assert broken_links(page) == []


def test_broken_links_are_found(tmp_path):
    page = tmp_path / "a.md"
    page.write_text(
        "# What `v2` is, now\n\n[a](#what-v2-is-now) [b](a.md#gone) [c](https://example.org) ![d](b.svg)\n\n"
        "| e |\n|---|\n| [f](b.md) |\n"
    )
    assert broken_links(page) == ["a.md#gone", "b.svg", "b.md"]


def test_the_manual_stays_short():
    assert sum(len(page.read_text("utf-8").encode()) for page in PAGES if page.stem != "format") < MAX_BYTES
