"""Plain builds of a toy book: never stale, safe beside each other, and quick as drafts."""

import shutil
import sys
from pathlib import Path

import nbformat
import pytest
from toy import wait_for

from pswarm.report.book import book_root

JUPYTER_BOOK = Path(sys.executable).with_name("jupyter-book")


class Book:
    def __init__(self, toy):
        self.toy = toy
        (toy.root / "book/_static").mkdir()
        shutil.copy(book_root() / "_config.yml", toy.root)
        toc = toy.root / "_toc.yml"
        toc.write_text("format: jb-book\n" + toc.read_text())
        for name in "ab":
            self.edit(name, lambda cells: cells.insert(0, nbformat.v4.new_markdown_cell("# Title")))

    def edit(self, name, change):
        path = self.toy.root / f"book/toy/{name}.ipynb"
        notebook = nbformat.read(path, 4)
        change(notebook.cells)
        nbformat.write(notebook, path)

    def start(self):
        return self.toy.spawn(JUPYTER_BOOK, "build", ".", cwd=self.toy.root)

    def build(self, status=0):
        process = self.start()
        printed = process.communicate(timeout=300)[0]
        assert process.returncode == status, printed
        return printed

    def page(self, name):
        return (self.toy.root / f"_build/html/book/toy/{name}.html").read_text("utf-8")


@pytest.fixture
def book(toy):
    return Book(toy)


def test_a_plain_build_is_never_stale_and_fails_with_a_cell(book, tmp_path):
    code = f"import runpy; runpy.run_path({str(tmp_path / 'library.py')!r})['VALUE']"
    book.edit("a", lambda cells: cells.append(nbformat.v4.new_code_cell(code)))
    for value in "1234567", "7654321":
        (tmp_path / "library.py").write_text(f"VALUE = {value}")
        book.build()
        assert value in book.page("a")
    (tmp_path / "library.py").write_text("VALUE = 1 / 0")
    assert "ZeroDivisionError" in book.build(status=1)


def test_a_page_shows_an_expected_error_and_imports_a_module_beside_it(book, toy):
    (toy.root / "book/toy/mine.py").write_text("def fail():\n    raise KeyError(1111 * 1111)")
    cell = nbformat.v4.new_code_cell("import mine; mine.fail()")
    cell.metadata.tags = ["raises-exception"]
    book.edit("a", lambda cells: cells.append(cell))
    book.build()
    assert "1234321" in book.page("a")


def test_a_second_build_is_refused_and_the_first_unharmed(book, toy):
    (toy.control / "b.hold").touch()
    first = book.start()
    wait_for((toy.root / "_build/run/toy/a").exists)
    assert "another pswarm command is using" in book.build(status=1)
    (toy.control / "b.hold").unlink()
    printed = first.communicate(timeout=300)[0]
    assert first.returncode == 0 and "Title" in book.page("a"), printed


def test_a_draft_runs_only_the_notebooks_whose_code_changed(book, toy, monkeypatch):
    book.edit("a", lambda cells: cells.append(nbformat.v4.new_code_cell("1111 * 1111")))
    book.build()
    monkeypatch.setenv("PSWARM_DRAFT", "1")
    book.edit("a", lambda cells: cells.insert(2, nbformat.v4.new_markdown_cell("A new sentence.")))
    book.edit("b", lambda cells: cells[1].update(source=cells[1].source.replace("= 0", "= 2")))
    book.build()
    assert (len(toy.kernels("a")), len(toy.kernels("b"))) == (1, 2)
    assert "A new sentence." in book.page("a") and "1234321" in book.page("a")


PAGE = """
from pswarm.report import claims
from pswarm.report.page import Page
page = Page("toy/a", seed=seed, output_dir=output_dir)
page.claim("x", "", "", claims.observed(False, "ours"))
page.say(share=0.5)
page.write("The sky is **green**.", when=seed == 1)
page.finish()
"""


def test_a_default_build_fails_on_a_sentence_that_its_results_contradict(book, toy):
    book.edit("a", lambda cells: cells.append(nbformat.v4.new_code_cell(PAGE)))
    right = "not reproduced <!-- toy.x -->, 0.51 <!-- toy/a:share -->"
    wrong = "reproduced <!-- toy.x -->, 0.6 <!-- toy/a:share -->, <!-- toy.x = refuted -->"
    (toy.root / "README.md").write_text(f"{right}\n{wrong}")
    faults = book.build(status=1).split("disagree with the results:")[-1]
    assert "toy/a: The sky is **green**." in faults and faults.count("README.md: ") == 3
    assert "toy/a: The sky is" in toy.run("toy/a", "-p", "seed", "2")  # reported, but no failure


@pytest.mark.parametrize("builder", ["latex", "pdflatex"])
def test_a_builder_that_would_lose_content_is_refused_before_anything_runs(book, toy, builder):
    process = toy.spawn(JUPYTER_BOOK, "build", ".", "--builder", builder, cwd=toy.root)
    assert "make pdf" in process.communicate(timeout=300)[0] and process.returncode == 1
    assert not toy.kernels("a")
