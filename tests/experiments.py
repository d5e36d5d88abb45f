"""Running a notebook's code in this process, to see what its experiment shows and saves."""

import csv
import io
import json
from contextlib import redirect_stdout
from types import SimpleNamespace
from unittest import mock

from bs4 import BeautifulSoup

from pswarm.report import notebooks, output, results
from pswarm.report.book import book_root


def code_cells(notebook, answers=True):
    cells = json.loads((book_root() / f"book/{notebook}.ipynb").read_text("utf-8"))["cells"]
    for cell in cells:
        tags = cell["metadata"].get("tags", ())
        if cell["cell_type"] == "code" and (answers or "answer" not in tags):
            yield "".join(cell["source"]), tags


def run(notebook, folder, edit=None, answers=True, **parameters):
    """Run it as papermill would, after an `edit`, which replaces one piece of its code."""
    cells = list(code_cells(notebook, answers))
    old, new = edit or ("", "")
    assert not edit or sum(source.count(old) for source, _ in cells) == 1, old
    code = []
    for source, tags in cells:
        code.append(source.replace(old, new))
        if "parameters" in tags:
            exec(source, {}, defaults := {})
            assert parameters.keys() <= defaults.keys()
            given = parameters | {"output_dir": str(folder)}
            code += [f"{name} = {value!r}" for name, value in given.items()]

    tables = {}

    def keep(name, shown, display):
        if rows := BeautifulSoup(shown.data, "html.parser").find_all("tr"):
            tables[name] = [[cell.text for cell in row.find_all(["th", "td"])] for row in rows]

    with mock.patch.object(output, "glue", keep), redirect_stdout(io.StringIO()):
        names = notebooks.as_module(f"{notebook}, whole", "\n".join(code))
    saved = (folder / "experiment.csv").read_text("utf-8")
    return SimpleNamespace(
        csv=saved,
        rows=list(csv.DictReader(saved.splitlines())),
        tables=tables,
        results=results.read(folder / "results.json"),
        names=names,
    )
