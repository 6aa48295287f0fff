"""The manual's examples run as written, and its links lead somewhere."""

import re

import pytest
from desk import ROOT, Desk
from languages import RUNNERS

PAGES = ["README.md", *sorted(str(page.relative_to(ROOT)) for page in ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"^(<!-- not run: [^\n]+ -->\n)?```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


def examples(page):
    blocks = BLOCK.findall(read(page))
    return [
        (kind, code) for is_left_out, kind, code in blocks if not is_left_out and kind != "text"
    ]


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)])
def test_the_examples_run(page, tmp_path):
    with Desk(tmp_path) as desk:
        for kind, code in examples(page):
            print(f"Running:\n{code}", flush=True)
            RUNNERS[kind](desk, desk.prepare(code))


def anchors(page):
    titles = re.findall(r"^#+ (.*)", BLOCK.sub("", read(page)), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def links(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", BLOCK.sub("", read(page))):
        path, _, anchor = link.partition("#")
        yield ((ROOT / page).parent / path).resolve() if path else ROOT / page, anchor


def test_every_link_leads_somewhere():
    assert [
        (page, target, anchor)
        for page in PAGES
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ] == []


def test_the_index_names_every_page():
    named = {target for target, _ in links("docs/README.md")}
    assert [page for page in PAGES if ROOT / page not in named] == ["README.md", "docs/README.md"]
