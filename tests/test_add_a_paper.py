"""Following the guide's page, block by block, in a copy of the project."""

import os
import re
import shutil
import subprocess
import sys

import nbformat
import pytest

from pswarm.report import results
from pswarm.report.book import book_root

BLOCK = re.compile(r"^(`{3,})(\w+)\n# ([\w./]+)(?:, tagged (\w+))?\n(.*?)^\1$", re.M | re.S)


def follow(page, root):
    notebooks = {}
    for _, language, name, tagged, text in BLOCK.findall(page):
        (path := root / name).parent.mkdir(exist_ok=True)
        if language == "diff":
            lines = path.read_text().splitlines()
            for line in text.splitlines():
                if line[0] == " ":
                    at = lines.index(line[1:])
                else:
                    lines.insert(at := at + 1, line[1:])
            path.write_text("\n".join(lines) + "\n")
        elif path.suffix == ".ipynb":
            cells = notebooks.setdefault(path, [nbformat.v4.new_markdown_cell("# The experiment")])
            tags = [tagged] if tagged else []
            cells.append(nbformat.v4.new_code_cell(text.strip(), metadata={"tags": tags}))
        else:
            path.write_text(text)
    for path, cells in notebooks.items():
        python = {"name": "python3", "display_name": "Python 3", "language": "python"}
        nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": python}), path)


def run(root, *words, status=0):
    done = subprocess.run(
        [sys.executable, "-m", *words], cwd=root, capture_output=True, text=True,
        env=os.environ | {"PYTHONPATH": str(root)}, check=False,
    )  # fmt: skip
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.mark.slow
@pytest.mark.parametrize("guide", ["book/guide/add_a_paper.md", "tests/data/add-a-paper-0.1.0.md"])
def test_following_the_page_adds_a_chapter(tmp_path, guide):
    for name in "pswarm", "book":
        shutil.copytree(book_root() / name, tmp_path / name)
    (tmp_path / "tests").mkdir()
    for name in "_config.yml", "_toc.yml", "pyproject.toml", "tests/lockstep.py":
        shutil.copy(book_root() / name, tmp_path / name)
    page = (book_root() / guide).read_text("utf-8")
    follow(page, tmp_path)

    run(tmp_path, "ruff", "check", "pswarm", "book/my_paper", "tests")
    refusal = run(tmp_path, "pswarm", "reproduce", "my_paper", "-p", "dims", "101", status=2)
    assert "dims must be at most 100" in refusal
    run(tmp_path, *re.search(r"```bash\n(.*)", page)[1].split())
    built = tmp_path / "reproduction/html/book"
    assert re.search(r"We get <span[^>]*>\d", (built / "my_paper/index.html").read_text("utf-8"))
    assert "Random inertia</a></td>" in (built / "index.html").read_text("utf-8")
    assert not results.read(tmp_path / "reproduction/my_paper/experiment/results.json")["unmet"]
    if "tests/test_my_paper.py" in page:
        assert "2 passed" in run(tmp_path, "pytest", "tests")
        assert "Warning:" not in (built / "my_paper/experiment.html").read_text("utf-8")
