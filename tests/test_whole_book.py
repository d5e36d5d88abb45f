"""The whole book from an installed wheel, at a tiny size and with every cell run twice."""

import json
import os
import re
import sys
import sysconfig
import venv
from pathlib import Path

import pytest
from commands import run

from pswarm.batch.planning import catalogue
from pswarm.report import claims, results
from pswarm.report.book import book_root

pytestmark = pytest.mark.slow
ROOT = book_root()
NOTEBOOKS = catalogue.notebooks(ROOT)


def install_wheel(folder):
    """A new environment with our wheel and this one's other packages: its home and its packages."""
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", folder, cwd=ROOT)
    (wheel,) = folder.glob("*.whl")
    home = folder / "env"
    venv.create(home)
    pip = sys.executable, "-m", "pip", "--python", home / "bin/python"
    run(*pip, "install", "--no-deps", wheel, cwd=folder)
    (site,) = home.glob("lib/*/site-packages")
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    return home, site


def repeat_each_cell(path):
    content, cells = json.loads(path.read_text("utf-8")), []
    for cell in content["cells"]:
        cells.append(cell)
        if cell["cell_type"] == "code" and "parameters" not in cell["metadata"].get("tags", ()):
            cells.append(cell | {"id": cell["id"] + "-again", "metadata": {}})
    path.write_text(json.dumps(content | {"cells": cells}), "utf-8")


def credited_by_the_text():
    """The findings whose sentences say that they are reproduced, as a default build checks."""
    return {
        f"{notebook.chapter}.{id}"
        for notebook in NOTEBOOKS
        for source, _ in notebook.code()
        for id in re.findall(r'page\.finding\(\s*"([\w.-]+)",\s*"reproduced"', source)
    }


def test_the_installed_wheel_builds_the_whole_book(tmp_path):
    home, site = install_wheel(tmp_path)
    (empty := tmp_path / "empty").mkdir()
    where = run(home / "bin/python", "-c", "import pswarm; print(pswarm.__file__)", cwd=empty)
    assert str(site) in where
    for notebook in NOTEBOOKS:
        repeat_each_cell(site / f"pswarm/_book/book/{notebook.name}.ipynb")

    with open(site / "pswarm/_book/_config.yml", "a") as config:  # which ends in Sphinx's settings
        config.write("    suppress_warnings: [mystnb.glue]\n")  # each value is now glued twice

    given = "-p", "runs", "2", "-p", "readings", "2", "-p", "seed", "7"
    run(home / "bin/pswarm", "reproduce", *given, "--html", cwd=empty)
    out = empty / "reproduction"
    assert os.listdir(empty) == [out.name]
    records = [results.read(out / notebook.name / "results.json") for notebook in NOTEBOOKS]
    assert {record["parameters"]["seed"] for record in records} == {7}
    for page in "judging", "gradient/experiment", "gradient/verdicts":
        assert "These verdicts are weak" in (out / f"html/book/{page}.html").read_text("utf-8")

    found = [claim for record in records for claim in record["claims"]]
    verdicts = {claim["id"]: claim["verdict"] for claim in found}
    assert len(verdicts) == len(found)
    assert set(verdicts.values()) | {claims.READING_DEPENDENT} == set(claims.VERDICTS)
    assert not [c["id"] for c in found if not c["evidence_for"] and not c["summary"]]
    released = (Path(__file__).parent / "data" / "claim-ids.txt").read_text().splitlines()
    recorded = {f"{c['id']} {record['notebook']}" for record in records for c in record["claims"]}
    assert set(released) <= recorded
    assert len((out / "scorecard.csv").read_text("utf-8").splitlines()) == len(found) + 1

    true = credited_by_the_text()
    assert len(true) > 5
    assert not [id for id in true if verdicts[id] in (claims.NOT_REPRODUCED, claims.REFUTED)]
