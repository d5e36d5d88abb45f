"""The part "The five papers": answers first, the same everywhere, and results from visible code."""

import ast
import json
import re
from itertools import pairwise

import pytest
import yaml

from pswarm.report.book import book_root

ROOT = book_root()
PARTS = yaml.safe_load((ROOT / "_toc.yml").read_text("utf-8"))["parts"]
(PAPERS,) = (part["chapters"] for part in PARTS if part["caption"] == "The five papers")
QUESTIONS = ["What does the paper claim?", "What did we find?", "Should I use it?"]
ADVICE = " For a problem of your own, [use `pswarm.minimize` or CMA-ES](../contest/index.md)."
chapters = pytest.mark.parametrize("chapter", PAPERS, ids=lambda chapter: chapter["file"])


def words(markdown):
    return " ".join(re.sub(r" ?<!--.*?-->", "", markdown).split())


def answers(chapter):
    """The three paragraphs that follow the opening's title, by the words in bold."""
    paragraphs = (ROOT / f"{chapter['file']}.md").read_text("utf-8").split("\n\n")[1:4]
    return dict(re.fullmatch(r"\*\*(.*?)\*\* (.*)", words(each)).groups() for each in paragraphs)


def code_cells(page):
    cells = json.loads((ROOT / f"{page['file']}.ipynb").read_text("utf-8"))["cells"]
    return [cell for cell in cells if cell["cell_type"] == "code"]


def is_visible(cell):
    return not any(tag.startswith(("hide-", "remove-")) for tag in cell["metadata"].get("tags", ()))


@chapters
def test_an_opening_begins_with_the_three_answers(chapter):
    assert list(answers(chapter)) == QUESTIONS
    assert answers(chapter)[QUESTIONS[-1]].endswith(ADVICE)


@chapters
@pytest.mark.parametrize("page", ["book/index.md", "README.md"])
def test_the_front_page_and_the_readme_give_the_same_answers(chapter, page):
    row = " | ".join(answers(chapter).values()).removesuffix(ADVICE) + " |"
    assert row in words((ROOT / page).read_text("utf-8"))


@chapters
def test_an_opening_shows_at_most_four_findings(chapter):
    opening = (ROOT / f"{chapter['file']}.md").read_text("utf-8")
    assert len(" ".join(re.findall(r"```\{findings\}(.*?)```", opening, re.S)).split()) <= 4


@chapters
def test_most_of_a_chapters_code_is_visible(chapter):
    cells = [cell for page in chapter["sections"] for cell in code_cells(page)]
    visible = sum(len(cell["source"]) for cell in cells if is_visible(cell))
    assert visible > sum(len(cell["source"]) for cell in cells) / 2


@chapters
def test_the_papers_table_is_made_in_view_and_without_the_engine(chapter):
    cells = code_cells(chapter["sections"][-1])
    code = ["".join(cell["source"]) for cell in cells]
    (table,) = (k for k, source in enumerate(code) if 'name="table"' in source)
    recording = next(k for k, source in enumerate(code) if "page.record(" in source)
    assert recording <= table and is_visible(cells[recording]) and is_visible(cells[table])
    engine = r"Study|\b(page|pswarm)\.(repeat|compare|minimize)\("
    assert not re.search(engine, "\n".join(code[: table + 1]))


@pytest.mark.parametrize("name", ["quadratic/method", "fuzzy/method"])
def test_a_check_stands_just_before_the_words_that_it_quotes(name):
    """So a reader who changes the method finds each warning beside the sentence that it denies."""
    path = ROOT / f"book/{name}.ipynb"
    cells, checked = json.loads(path.read_text("utf-8"))["cells"], 0
    for cell, following in pairwise(cells):
        code = "".join(cell["source"]) if cell["cell_type"] == "code" else ""
        for node in ast.walk(ast.parse(code)):
            if isinstance(node, ast.Call) and ast.unparse(node.func) == "page.expect":
                assert cell["metadata"]["tags"] == ["remove-input"], code
                shown = code.partition("page.live")[2] or "".join(following["source"])
                assert node.args[1].value in shown
                checked += 1
    assert checked == sum("".join(cell["source"]).count("page.expect") for cell in cells) > 0
