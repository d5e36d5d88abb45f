"""The notebooks themselves: their form, and every one of them at a tiny size."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from pswarm.batch import catalogue
from pswarm.report import results
from pswarm.report.book import book_root
from pswarm.report.claims import VERDICTS

ROOT = book_root()
NOTEBOOKS = catalogue.notebooks(ROOT)
BIN = Path(sys.executable).parent


def run(*words, cwd, status=0):
    done = subprocess.run(
        list(map(str, words)), cwd=cwd, capture_output=True, text=True, check=False
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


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


def test_every_cell_can_be_run_twice(tmp_path):
    shutil.copytree(ROOT / "book", tmp_path / "book")
    shutil.copy(ROOT / "_toc.yml", tmp_path)
    for notebook in NOTEBOOKS:
        content, cells = json.loads(notebook.source), []
        for cell in content["cells"]:
            again = cell["cell_type"] == "code" and "parameters" not in cell["metadata"].get(
                "tags", ()
            )
            cells += [cell, *[cell | {"id": cell["id"] + "-again"}] * again]
        (tmp_path / f"book/{notebook.name}.ipynb").write_text(
            json.dumps(content | {"cells": cells})
        )
    run(
        BIN / "pswarm",
        "reproduce",
        "--book",
        ".",
        "-p",
        "runs",
        "2",
        "-p",
        "readings",
        "2",
        cwd=tmp_path,
    )


def test_the_installed_wheel_builds_the_whole_book_at_a_tiny_size(tmp_path):
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, cwd=ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    home, empty = tmp_path / "env", tmp_path / "empty"
    venv.create(home)
    python = home / "bin" / "python"
    run(
        sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", wheel, cwd=tmp_path
    )
    (site,) = home.glob("lib/*/site-packages")
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))  # the dependencies alone
    empty.mkdir()
    assert str(site) in run(python, "-c", "import pswarm; print(pswarm.__file__)", cwd=empty)

    run(
        home / "bin" / "pswarm",
        "reproduce",
        "-p",
        "runs",
        "2",
        "-p",
        "readings",
        "2",
        "-p",
        "seed",
        "7",
        "--html",
        cwd=empty,
    )
    out = empty / "reproduction"
    assert os.listdir(empty) == [out.name]
    records = [results.read(out / notebook.name / "results.json") for notebook in NOTEBOOKS]
    claims = [claim for record in records for claim in record["claims"]]
    assert {record["parameters"]["seed"] for record in records} == {7}
    assert len({claim["id"] for claim in claims}) == len(claims)
    assert {claim["verdict"] for claim in claims} == set(VERDICTS)
    assert not [c["id"] for c in claims if not c["evidence_for"] and not c["summary"]]
    released = (Path(__file__).parent / "data" / "claim-ids.txt").read_text().split()
    assert set(released) <= {claim["id"] for claim in claims}
    assert len((out / "scorecard.csv").read_text(encoding="utf-8").splitlines()) == len(claims) + 1
    for page in "index", "gradient/experiment", "gradient/verdicts":
        assert "These verdicts are weak" in (out / f"html/book/{page}.html").read_text("utf-8")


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
