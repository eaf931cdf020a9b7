"""Every link, picture and anchor in the manual leads somewhere."""

import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")])


def prose_of(page):
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.M | re.S)


def anchors_of(page):
    titles = re.findall(r"^#+ (.+)$", prose_of(page), re.M)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def broken_links(page):
    def resolves(link):
        parts = urlsplit(link)
        target = page.parent / unquote(parts.path) if parts.path else page
        return parts.scheme or (target.exists() and (not parts.fragment or parts.fragment in anchors_of(target)))

    return [link for link in re.findall(r"\]\(([^)\s]+)", prose_of(page)) if not resolves(link)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_every_link_resolves(page):
    assert broken_links(page) == []


def test_a_missing_page_picture_or_heading_is_noticed(tmp_path):
    (tmp_path / "b.md").write_text("# One patient's `svm`\n```\n# Comment\n```\n")
    (tmp_path / "a.md").write_text(
        "# Top\n[a](#top) [b](b.md#one-patients-svm) [c](c.md) ![d](d.png) [e](#end) [f](b.md#comment)"
    )
    assert broken_links(tmp_path / "a.md") == ["c.md", "d.png", "#end", "b.md#comment"]
