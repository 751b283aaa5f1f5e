import re
from pathlib import Path

import pytest
import yaml

from lssc import LsscError
from lssc.course.book import book_source, build_book

ROOT = Path(__file__).resolve().parents[2]
CONTENTS = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))
PAGES = [CONTENTS["root"], *(c["file"] for part in CONTENTS["parts"] for c in part["chapters"])]
CHAPTER = "book/chapters/realization.html"


def open_page(tab, url):
    tab.page.goto(url, wait_until="networkidle")
    tab.page.evaluate("async () => { await window.MathJax?.startup?.promise }")
    return tab.page


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_sound_offline(demo, tab, serve, name):
    page = open_page(tab, f"{serve(demo.site)}/{name}.html")
    assert page.locator("article h1").count() == 1
    assert page.locator("article .math:not(:has(mjx-container))").count() == 0
    assert page.locator("mjx-merror, mjx-mtext[style*='red']").count() == 0
    assert not re.search(r"\\(frac|begin|left|dot)", page.inner_text("article"))
    for image in page.locator("article img").all():
        assert " " in image.get_attribute("alt"), "alt text should be words, not a file's path"
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert tab.problems == []


def test_the_chapter_typesets_computed_models_from_a_file_url(demo, tab):
    page = open_page(tab, (demo.site / CHAPTER).as_uri())
    assert page.locator(".cell_output mjx-container mjx-mtable").count() >= 6
    assert tab.problems == []


def test_a_solution_unfolds(demo, tab, serve):
    page = open_page(tab, f"{serve(demo.site)}/{CHAPTER}")
    solution = page.locator("#exercises details").first
    model = solution.locator("mjx-container:has(mjx-mtable)").first
    assert not model.is_visible()
    solution.locator("summary").click()
    assert model.is_visible()


def test_the_front_page_leads_to_the_chapter_by_the_phone_menu(demo, tab, serve):
    page = tab.page
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(f"{serve(demo.site)}/index.html", wait_until="commit")
    page.wait_for_url("**/book/index.html")
    page.locator(".primary-toggle:visible").click()
    page.locator(".bd-docs-nav a:visible", has_text="From transfer function").click(timeout=5000)
    page.wait_for_url(f"**/{CHAPTER}")
    assert page.inner_text("article h1").startswith("From transfer function to state space")


def test_only_the_books_own_pages_are_published(demo):
    sources = demo.site / "_sources"
    published = {
        file.relative_to(sources).with_suffix("").as_posix()
        for file in sources.rglob("*")
        if file.is_file()
    }
    assert published == set(PAGES)


def test_nothing_of_the_assignment_is_in_the_site(demo):
    source = (ROOT / "assignments/source/realizations/realizations.ipynb").read_bytes()
    secrets = [b"[-3, -7, -4]", b"Sampling a motor", b"one filtered twice"]
    assert all(secret in source for secret in secrets)
    for file in demo.site.rglob("*"):
        assert "assignments" not in file.relative_to(demo.site).parts
        if file.is_file():
            content = file.read_bytes()
            assert not any(secret in content for secret in secrets), file


def test_a_folders_own_book_is_built_and_a_warning_stops_it(tmp_path):
    assert (book_source(tmp_path) / "book" / "index.md").is_file()
    (tmp_path / "_config.yml").write_text("title: Mine")
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: front")
    (tmp_path / "front.md").write_text("# Front\n\nSee {ref}`nowhere`.")
    assert book_source(tmp_path) == tmp_path
    with pytest.raises(LsscError, match=r"(?s)Building the book failed.*nowhere"):
        build_book(tmp_path, tmp_path)
