"""Notebooks that readers downloaded from a release still run, on today's library and book."""

import json
import subprocess
from pathlib import Path

import pytest
from commands import BIN, run

from pswarm.report import results
from pswarm.report.book import book_root

RELEASES = ("ea96957",)
ROOT = book_root()


def git(*words):
    """Git's output, or nothing in a copy that lacks the history."""
    try:
        return subprocess.run(["git", *words], cwd=ROOT, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return b""


def code(notebook):
    cells = json.loads(notebook)["cells"]
    return "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")


def parameters(notebook):
    cells = json.loads(notebook)["cells"]
    (cell,) = (each for each in cells if "parameters" in each["metadata"].get("tags", ()))
    names = {}
    exec("".join(cell["source"]), {}, names)
    return set(names)


DOWNLOADS = [
    (release, path)
    for release in RELEASES
    for path in git("ls-tree", "-r", "--name-only", release, "book").decode().split()
    if path.endswith(".ipynb")
]
downloads = pytest.mark.parametrize(("release", "path"), DOWNLOADS)


@downloads
def test_a_notebook_keeps_its_name_and_parameters(release, path):
    assert parameters(git("show", f"{release}:{path}")) <= parameters((ROOT / path).read_bytes())


@pytest.mark.slow
@downloads
def test_a_downloaded_notebook_still_runs(release, path, tmp_path):
    notebook = git("show", f"{release}:{path}")
    if code(notebook) == code((ROOT / path).read_bytes()):
        pytest.skip("today's notebook has the same code, and is run with the whole book")
    (tmp_path / "in.ipynb").write_bytes(notebook)
    sizes = {"runs", "readings"} & parameters(notebook)
    small = [word for name in sizes for word in ("-p", name, 2)]
    run(BIN / "papermill", "in.ipynb", "out.ipynb", *small, cwd=tmp_path)
    name = Path(path).relative_to("book").with_suffix("")
    assert results.read(tmp_path / "results" / name / "results.json")["notebook"] == name.as_posix()
