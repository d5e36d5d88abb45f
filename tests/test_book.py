"""The notebooks themselves: their form, and a few of them through papermill."""

import json
import re
import shutil

import pytest
from commands import BIN, run

from pswarm.batch.planning import catalogue
from pswarm.report import results
from pswarm.report.book import book_root

ROOT = book_root()
NOTEBOOKS = catalogue.notebooks(ROOT)


def test_every_notebook_is_in_the_book():
    assert {f"{p.parent.name}/{p.stem}" for p in ROOT.glob("book/*/*.ipynb")} == {
        notebook.name for notebook in NOTEBOOKS
    }


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda notebook: notebook.name)
def test_notebooks_are_stripped_and_have_one_parameters_cell(notebook):
    cells = json.loads(notebook.source)["cells"]
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells)
    assert sum("parameters" in cell["metadata"].get("tags", []) for cell in cells) == 1
    assert {"seed", "runs", "output_dir"} <= notebook.defaults.keys()


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda notebook: notebook.name)
def test_notebooks_have_short_cells_and_nothing_that_only_sphinx_can_show(notebook):
    for cell in json.loads(notebook.source)["cells"]:
        if cell["cell_type"] == "code":
            assert len(cell["source"]) <= 30, cell["source"][0]
        else:
            assert not re.search(r"\{[\w:]+\}`|```\{|\$\$ \(", "".join(cell["source"]))


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda notebook: notebook.name)
def test_an_answer_is_code_and_a_notebook_writes_its_own_sentences(notebook):
    for cell in json.loads(notebook.source)["cells"]:
        code = "".join(cell["source"])
        assert "story.answers" not in code
        if "answer" in cell["metadata"].get("tags", ()):
            assert "page.write" not in code
            assert cell["metadata"]["jupyter"]["outputs_hidden"]
            assert "answer" in cell["metadata"]["mystnb"]["code_prompt_show"]


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda notebook: notebook.name)
def test_no_verdict_is_overridden_by_hand(notebook):
    code = "\n".join(source for source, _ in notebook.code())
    assert not re.search(r"\b(spoiled|unsure|unsupported|void|holds)=", code)


def test_a_notebook_runs_alone_through_papermill(tmp_path):
    shutil.copy(ROOT / "book/gradient/ablation.ipynb", tmp_path)
    given = "-p", "runs", "2", "-p", "seed", "7"
    run(BIN / "papermill", "ablation.ipynb", "out.ipynb", *given, cwd=tmp_path)
    record = results.read(tmp_path / "results/gradient/ablation/results.json")
    assert record["parameters"]["seed"] == 7 and record["weak"]
    assert [claim["id"] for claim in record["claims"]] == ["gradient.six-functions"]


@pytest.mark.slow
def test_one_notebook_renders_alone_from_the_readers_files(tmp_path):
    (tmp_path / "<b>.csv").write_text("storey;mass (kg);stiffness (N/m)\n1;1000;4000\n", "utf-16")
    (tmp_path / "m.csv").write_text("mode,frequency (rad/s),storey 1\n1,1.8,1\n")
    given = ["-p", "frame", "<b>.csv", "-p", "modes", "m.csv", "-p", "variables", "k1"]
    run(
        BIN / "papermill", ROOT / "book/quadratic/your_frame.ipynb", "o.ipynb", *given, cwd=tmp_path
    )
    said = run(BIN / "pswarm", "reproduce", "quadratic/your_frame", *given, "--html", cwd=tmp_path)
    assert "k1: −19.0% (" in said and "reproduced" not in said
    assert f"Saved in {tmp_path / 'reproduction/quadratic/your_frame'}" in said
    for folder in "results", "reproduction":
        row = (tmp_path / folder / "quadratic/your_frame/updated.csv").read_text().splitlines()[1]
        assert float(row.split(",")[3]) == pytest.approx(1000 * 1.8**2)
    pages = tmp_path / "reproduction/html/book/quadratic"
    assert "&lt;b&gt;.csv" in (pages / "your_frame.html").read_text("utf-8")
    assert "not part of this run" in (pages / "swarm.html").read_text("utf-8")


def test_the_readmes_example_runs():
    names = {"__name__": __name__}
    exec(re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)[1], names)
    assert names["result"].success and names["result"].fun < 1e-8


@pytest.mark.slow
def test_a_copy_of_the_book_is_checked_and_run_on_its_own_data(tmp_path):
    chapter = shutil.copytree(ROOT / "book/quadratic", tmp_path / "copy/book/quadratic")
    shutil.copy(ROOT / "_toc.yml", tmp_path / "copy")
    (chapter / "data/frame.csv").write_text("storey,mass (kg),stiffness (N/m)\n1,1000,4000\n")
    (chapter / "data/modes.csv").write_text("mode,frequency (rad/s),storey 1\n1,1.8,1\n")
    command = BIN / "pswarm", "reproduce", "quadratic/your_frame", "--book", "copy"
    assert "'m4' is not one of m1 to m1" in run(*command, cwd=tmp_path, status=2)
    run(*command, "-p", "variables", "k1", cwd=tmp_path)
    run(BIN / "papermill", "your_frame.ipynb", "o.ipynb", "-p", "variables", "k1", cwd=chapter)
    for folder in tmp_path / "reproduction", chapter / "results":
        row = (folder / "quadratic/your_frame/updated.csv").read_text().splitlines()[1]
        assert float(row.split(",")[3]) == pytest.approx(1000 * 1.8**2)


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda notebook: notebook.name)
def test_jupyter_folds_the_cells_that_the_book_leaves_out(notebook):
    for cell in json.loads(notebook.source)["cells"]:
        tags = set(cell["metadata"].get("tags", ()))
        folded = cell["metadata"].get("jupyter", {}).get("source_hidden", False)
        assert folded == bool(tags & {"remove-input", "remove-cell", "hide-cell"}), cell["source"][
            0
        ]
