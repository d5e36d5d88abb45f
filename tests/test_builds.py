"""Plain builds of a toy book: never stale, safe beside each other, and quick as drafts."""

import shutil
import sys
from pathlib import Path

import nbformat
import pytest
from toy import TOC, wait_for

from pswarm.report.book import book_root

JUPYTER_BOOK = Path(sys.executable).with_name("jupyter-book")


class Book:
    def __init__(self, toy):
        self.toy = toy
        (toy.root / "book/_static").mkdir()
        for name in "_config.yml", "book/references.bib":
            shutil.copy(book_root() / name, toy.root / name)
        for name in "ab":
            self.edit(name, lambda cells: cells.insert(0, nbformat.v4.new_markdown_cell("# Title")))

    def edit(self, name, change):
        path = self.toy.root / f"book/toy/{name}.ipynb"
        notebook = nbformat.read(path, 4)
        change(notebook.cells)
        nbformat.write(notebook, path)

    def start(self, *words):
        return self.toy.spawn(JUPYTER_BOOK, "build", ".", *words, cwd=self.toy.root)

    def build(self, *words, status=0):
        process = self.start(*words)
        printed = process.communicate(timeout=300)[0]
        assert process.returncode == status, printed[-3000:]
        return printed

    def page(self, name):
        return (self.toy.root / f"_build/html/book/toy/{name}.html").read_text("utf-8")


@pytest.fixture
def book(toy):
    return Book(toy)


MYST = """---
file_format: mystnb
---
# In Markdown

```{code-cell}
:tags: [parameters]
factor = 2 * 1111
```

```{code-cell}
factor * factor
```
"""


def test_a_build_runs_what_is_in_the_contents_and_ignores_the_rest(book, toy):
    beside = toy.root / "book/toy"
    (beside / "mine.py").write_text("def fail():\n    raise KeyError(1111 * 1111)")
    cell = nbformat.v4.new_code_cell("import mine; mine.fail()")
    cell.metadata.tags = ["raises-exception"]
    book.edit("a", lambda cells: cells.append(cell))
    left_over = "\n```{code-cell}\n:tags: [injected-parameters]\nfactor = 5\n```\n\n"
    (beside / "text.md").write_text(MYST.replace("1111\n```\n", f"1111\n```\n{left_over}"))
    more = "- glob: book/toy/t*\n- url: https://example.org\n  title: Elsewhere\n"
    (toy.root / "_toc.yml").write_text(TOC.replace("toy/b", "toy/b.ipynb") + more)
    shutil.copy(beside / "a.ipynb", beside / "a-Copy1.ipynb")
    nbformat.write(nbformat.v4.new_notebook(), toy.root / "book/Untitled.ipynb")
    (beside / "a.md").write_text(MYST)  # as Jupytext pairs them
    (beside / "notes.md").write_text("No title, {nonsense}`here` <!-- toy.a = refuted -->")
    (dropped := toy.root / "_build/html/book/toy/dropped.html").parent.mkdir(parents=True)
    dropped.write_text("from an earlier build")
    scorecard = nbformat.v4.new_markdown_cell("```{scorecard}\n```")  # the chapter has no index
    book.edit("b", lambda cells: cells.append(scorecard))

    book.build("--warningiserror")
    assert "1234321" in book.page("a") and "4937284" in book.page("text")
    assert (len(toy.kernels("a")), len(toy.kernels("b"))) == (1, 1)
    site = toy.root / "_build/html"
    assert {path.stem for path in site.glob("book/**/*.html")} == {"a", "b", "text"}
    assert (site / ".nojekyll").exists()


@pytest.mark.slow
def test_a_batchs_site_can_be_published_and_says_what_was_not_run(book, toy):
    (toy.root / "book/toy/text.md").write_text(MYST)
    (toy.root / "book/toy/other.md").write_text(MYST)
    book.edit("b", lambda cells: cells.insert(1, cells.pop(0)))  # its code comes before its title
    sections = "".join(f"- file: book/toy/{name}\n" for name in ("b", "text", "other"))
    (toy.root / "_toc.yml").write_text(
        f"format: jb-article\nroot: book/toy/a\nsections:\n{sections}"
    )
    toy.call("book/toy/text.md", "-p", "factor", "3333", "--html")
    assert (toy.out / "html/.nojekyll").exists()
    pages = {path.stem: path.read_text("utf-8") for path in toy.out.glob("html/book/toy/*.html")}
    text = pages.pop("text")
    assert "11108889" in text and "3333" in text and len(pages) == 3
    assert all("not part of this run" in page for page in pages.values())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (None, "names book/toy/c, but"),
        (MYST.split("---\n")[-1], "c.md:3: this code-cell would not"),
    ],
    ids=["no file", "no front matter"],
)
def test_a_page_whose_code_would_not_run_fails_the_build_by_name(book, toy, text, cause):
    (toy.root / "_toc.yml").write_text("format: jb-book\nroot: book/toy/c\n")
    if text:
        (toy.root / "book/toy/c.md").write_text(text)
    assert cause in book.build(status=1)


@pytest.mark.slow
def test_a_plain_build_is_never_stale_and_a_draft_runs_only_what_changed(book, toy, monkeypatch):
    library = toy.control / "library.py"
    code = f"import runpy; runpy.run_path({str(library)!r})['VALUE']"
    book.edit("a", lambda cells: cells.append(nbformat.v4.new_code_cell(code)))
    library.write_text("VALUE = 1234567")
    (toy.control / "b.hold").touch()
    first = book.start()
    wait_for((toy.root / "_build/run/toy/a").exists)
    assert "another pswarm command is using" in book.build(status=1)  # and the first is unharmed
    (toy.control / "b.hold").unlink()
    printed = first.communicate(timeout=300)[0]
    assert first.returncode == 0 and "1234567" in book.page("a"), printed

    library.write_text("VALUE = 7654321")
    book.build()
    assert "7654321" in book.page("a")

    monkeypatch.setenv("PSWARM_DRAFT", "1")
    book.edit("a", lambda cells: cells.insert(2, nbformat.v4.new_markdown_cell("A new sentence.")))
    book.edit("b", lambda cells: cells[1].update(source=cells[1].source.replace("= 0", "= 2")))
    book.build()
    assert (len(toy.kernels("a")), len(toy.kernels("b"))) == (2, 3)
    assert "A new sentence." in book.page("a") and "7654321" in book.page("a")

    monkeypatch.delenv("PSWARM_DRAFT")
    library.write_text("VALUE = 1 / 0")
    assert "ZeroDivisionError" in book.build(status=1)


PAGE = """
from pswarm.report import claims
from pswarm.report.page import Page
page = Page("toy/a", seed=seed, output_dir=output_dir)
page.claim("x", "", "", claims.observed(False, "ours"))
page.say(share=0.5)
page.write("The sky is **green**.", when=seed == 1)
page.finish()
"""


@pytest.mark.slow
def test_a_default_build_fails_on_a_sentence_that_its_results_contradict(book, toy):
    book.edit("a", lambda cells: cells.append(nbformat.v4.new_code_cell(PAGE)))
    right = "not reproduced <!-- toy.x -->, 0.51 <!-- toy/a:share -->"
    wrong = "reproduced <!-- toy.x -->, 0.6 <!-- toy/a:share -->, <!-- toy.x = refuted -->"
    (toy.root / "README.md").write_text(f"{right}\n{wrong}")
    faults = book.build(status=1).split("disagree with the results:")[-1]
    assert "toy/a: The sky is **green**." in faults and faults.count("README.md: ") == 3
    assert "toy/a: The sky is" in toy.call("toy/a", "-p", "seed", "2")  # reported, but no failure


@pytest.mark.slow
@pytest.mark.parametrize("builder", ["latex", "pdflatex"])
def test_a_builder_that_would_lose_content_is_refused_before_anything_runs(book, toy, builder):
    assert "make pdf" in book.build("--builder", builder, status=1)
    assert not toy.kernels("a")
