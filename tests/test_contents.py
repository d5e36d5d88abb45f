"""Ordinary edits to the contents and to a parameters cell. Nothing runs here."""

import json
import shutil
from dataclasses import replace

import nbformat
import pytest
from papermill.translators import PythonTranslator
from toy import TOC

from pswarm.batch.cli import main
from pswarm.batch.planning import catalogue, parameters_cell, plan
from pswarm.report.book import book_root

CELL = "# Title\n\n```{code-cell}\n:tags: [parameters]\nsize = 3\n```\n"
MYST = f"---\nfile_format: mystnb\n---\n{CELL}"
JUPYTEXT = f"---\njupytext:\n  text_representation:\n    format_name: myst\n---\n{CELL}"
BOOK = "format: jb-book\nroot: book/toy/a\n"


def names(toy, *wanted):
    return " ".join(each.name for each in catalogue.notebooks(toy.root, list(wanted)))


@pytest.mark.parametrize(
    ("toc", "found"),
    [
        (BOOK + "chapters: [{file: book/toy/b.ipynb}]", "a b"),
        (BOOK + "chapters: [{file: book/toy/c}, {file: book/toy/d.md}]", "a c d"),
        (BOOK + "chapters: [{file: book/toy/prose}, {url: 'https://example.org'}]", "a"),
        (BOOK + "chapters: [{file: book/toy/d}, {glob: book/toy/*}]", "a d b c v1.2"),
        (BOOK + "chapters: [{glob: book/**}]", "a b c d deep/e v1.2"),
        (BOOK + "options: {reversed: true}\nchapters: [{glob: 'book/toy/[bc]'}]", "a c b"),
        (
            BOOK + "parts: [{chapters: [{file: book/toy/c.md, sections: [{file: book/toy/b}]}]}]",
            "a c b",
        ),
        ("format: jb-article\nroot: book/toy/b.ipynb\nsections: [{file: book/toy/v1.2}]", "b v1.2"),
        ("root: book/toy/prose.md\nentries: [{file: book/toy/a}]", "a"),
    ],
)
def test_whatever_jupyter_book_takes_as_contents_is_found_in_order(toy, toc, found):
    beside = toy.root / "book/toy"
    shutil.copy(book_root() / "_config.yml", toy.root)
    for name in "v1.2", "deep/e", "results/out", ".ipynb_checkpoints/a-checkpoint":
        (beside / name).parent.mkdir(exist_ok=True)
        shutil.copy(beside / "a.ipynb", beside / f"{name}.ipynb")
    (beside / "c.md").write_text(MYST)
    (beside / "d.md").write_text(JUPYTEXT, "utf-8-sig", newline="\r\n")
    (beside / "prose.md").write_text("---\nauthor: us\n---\n# Prose")
    (toy.root / "_toc.yml").write_text(toc)
    assert names(toy).replace("toy/", "") == found


def test_of_twins_the_notebook_is_taken_unless_the_contents_name_the_other(toy):
    (toy.root / "book/toy/b.md").write_text(MYST)
    assert "seed" in catalogue.notebooks(toy.root)[1].defaults
    (toy.root / "_toc.yml").write_text(TOC.replace("toy/b", "toy/b.md"))
    assert catalogue.notebooks(toy.root)[1].defaults == {"size": 3}
    assert names(toy, "./book/toy/b.md") == names(toy, "toy/b") == "toy/b"


def script(text):
    return nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(text)])


def test_a_format_of_the_books_own_is_read_by_its_reader_or_refused_by_name(toy):
    (toy.root / "book/toy/c.py").write_text("print(1)")
    (toy.root / "_toc.yml").write_text(TOC + "- file: book/toy/c\n")
    config = "sphinx: {config: {nb_custom_formats: {.py: %s}}}"
    (toy.root / "_config.yml").write_text(config % f"{__name__}.script")
    assert catalogue.notebooks(toy.root)[2].code() == [("print(1)", [])]
    (toy.root / "_config.yml").write_text(config % "absent.reads")
    with pytest.raises(ValueError, match=r"cannot read book/toy/c\.py: .*absent"):
        catalogue.notebooks(toy.root)


@pytest.mark.filterwarnings("ignore::nbformat.warnings.MissingIDFieldWarning")
def test_a_notebook_without_cell_ids_is_the_same_job_each_time(toy):
    (toy.root / "book/toy/b.ipynb").unlink()
    (toy.root / "book/toy/b.md").write_text(MYST)
    notebook = json.loads((toy.root / "book/toy/a.ipynb").read_text())
    del notebook["cells"][0]["id"]
    (toy.root / "book/toy/a.ipynb").write_text(json.dumps(notebook))
    assert plan.jobs(catalogue.notebooks(toy.root)) == plan.jobs(catalogue.notebooks(toy.root))


@pytest.mark.parametrize(
    ("entry", "file", "text", "cause"),
    [
        ("file: book/toy/typo", "book/toy/c.md", MYST, "names book/toy/typo, but"),
        ("file: ./book/toy/c.md", "book/toy/c.md", MYST, "finds only as book/toy/c\n"),
        ("file: /book/toy/c", "book/toy/c.md", MYST, "finds only as book/toy/c\n"),
        ("file: book\\toy\\c", "book/toy/c.md", MYST, "finds only as book/toy/c\n"),
        ("file: notes/c", "notes/c.md", MYST, "names notes/c, but book/ has no such page"),
        ("file: book/toy/c", "book/toy/c.Rmd", MYST, "names book/toy/c, but"),
        ("file: book/toy/c", "book/toy/c.ipynb", "<<<<<<< HEAD", "cannot read book/toy/c.ipynb"),
        (
            "file: book/toy/c",
            "book/toy/c.md",
            MYST.replace("3", "3 +"),
            "toy/c: parameters cell, line 1",
        ),
        ("file: book/toy", "book/toy.md", MYST, "rename toy: other results"),
        ("file: book/html/c", "book/html/c.md", MYST, "rename html/c: other results"),
        ("fiel: book/toy/c", "book/toy/c.md", MYST, "cannot read _toc.yml"),
        ("file: [", "book/toy/c.md", MYST, "cannot read _toc.yml"),
    ],
    ids=lambda value: value[:20],
)
def test_a_page_that_cannot_be_run_is_refused_by_name(toy, entry, file, text, cause):
    (toy.root / file).parent.mkdir(exist_ok=True)
    (toy.root / file).write_text(text)
    (toy.root / "_toc.yml").write_text(f"{TOC}- {entry}\n")
    assert cause in toy.call(status=2) and not toy.out.exists()
    if "cannot read _toc" not in cause:
        assert names(toy, "toy/a") == "toy/a"  # the fault is in another notebook


@pytest.mark.parametrize(
    ("cell", "read"),
    [
        ("load = 16 * 9.81", "{'load': 16 * 9.81}"),
        ("a = 1\nb = a / 10", "{'a': 1, 'b': a / 10}"),
        ("a: int = 1\nb: float | None = 2\nc: str", "{'a': 1, 'b': 2.0, 'c': ...}"),
        ("import math\nfrom os import sep\na = math.pi\nimport re", "{'a': math.pi}"),
        ("a = (\n  1,  # one\n  2,\n)\nb = {3}", "{'a': (1, 2), 'b': {3}}"),
        (
            "a, b = 1, 2\nc = d = 3\ne = 4; e *= 2",
            "{'a': ..., 'b': ..., 'c': ..., 'd': ..., 'e': ...}",
        ),
        ("a = 'x=y#z'  # 0 = off\nb = dict(k=1)", "{'a': 'x=y#z', 'b': dict(k=1)}"),
        ("%matplotlib inline\n!ls\na = 1", "{'a': 1}"),
        ("%%time\na = 1", "{'a': 1}"),
        ("def f():\n  local = 1\na = [k for k in 'x']", "{'a': [k for k in 'x']}"),
        ("if True:\n  a = 1\nb = exit()", "{'a': ..., 'b': exit()}"),
    ],
)
def test_any_parameters_cell_is_read_without_being_run(toy, cell, read):
    toy.set_parameters("a", cell)
    (job,) = plan.jobs(catalogue.notebooks(toy.root, ["toy/a"]))
    assert repr(job.notebook.defaults) == read and not job.parameters
    seen = {each.name for each in PythonTranslator.inspect({"source": cell})} - {"local"}
    assert seen <= job.notebook.defaults.keys()


def test_an_expressions_annotation_gives_its_type(toy):
    toy.set_parameters("a", "on: bool = not True\nlabel: str = 'run' + '1'")
    (job,) = plan.jobs(catalogue.notebooks(toy.root, ["toy/a"]), {"on": "no", "label": "007"})
    assert job.parameters == {"on": False, "label": "007"}
    toy.set_parameters("a", "")
    assert "have no parameters" in toy.call("toy/a", "-p", "on", "no", status=2)


def test_list_shows_an_expression_as_it_is_written(toy, capsys):
    toy.set_parameters("a", "load = 16 * 9.81")
    assert main(["list", "--book", str(toy.root)]) == 0
    assert " load=16 * 9.81\n" in capsys.readouterr().out


def test_a_chapters_rules_apply_whatever_the_form_of_a_default():
    (girder,) = catalogue.notebooks(book_root(), ["fuzzy/your_girder"])

    def edited(cell):
        return [replace(girder, defaults=girder.defaults | parameters_cell.read(cell))]

    assert plan.jobs(edited("vertical_load = 16 * 9.81"), {"span": "12"})[0].parameters == {
        "span": 12
    }
    assert plan.jobs(edited("plates_mm = '6,8'\nlargest = (250, 150, 5, 5)"))
    with pytest.raises(ValueError, match="vertical_load must be above 0"):
        plan.jobs(edited("vertical_load = 16 * 9.81"), {"vertical_load": "-1"})
    with pytest.raises(ValueError, match="fuzzy/your_girder: largest needs four sizes"):
        plan.jobs(edited("largest = 1, 2, 3"))
