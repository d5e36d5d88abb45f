"""Following the guide's two pages, block by block, in a copy of the project."""

import os
import re
import shutil
import subprocess
import sys

import nbformat
import pytest
import yaml

from pswarm.report import results
from pswarm.report.book import book_root

GUIDE = (book_root() / "book/guide/add_a_paper.md").read_text("utf-8")
JUDGING = (book_root() / "book/guide/judge_a_paper.md").read_text("utf-8")
BLOCK = re.compile(r"^(`{3,})(\w+)\n# ([\w./]+)(?:, tagged ([\w-]+))?\n(.*?)^\1$", re.M | re.S)


def follow(page, root):
    notebooks = {}
    for _, language, name, tagged, text in BLOCK.findall(page):
        (path := root / name).parent.mkdir(parents=True, exist_ok=True)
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


def released_guide():
    """The code of version 0.1.0's page, under other names, so that one book holds both."""
    page = (book_root() / "tests/data/add-a-paper-0.1.0.md").read_text("utf-8")
    page = page.replace("book/fuzzy/verdicts", "book/fuzzy/method")  # the papers' last page
    page = page.replace("my_paper", "old_paper").replace("RandomInertia", "RandomInertiaOld")
    return re.sub("random[_-]inertia|Random inertia", r"\g<0>0", page)


def test_each_diff_applies(tmp_path):
    for name in "_toc.yml", "book/guide/api.md", "pswarm/methods/__init__.py":
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(book_root() / name, tmp_path / name)
    follow(released_guide(), tmp_path)
    follow(GUIDE + JUDGING, tmp_path)
    parts = yaml.safe_load((tmp_path / "_toc.yml").read_text("utf-8"))["parts"]
    last = {part["caption"]: part["chapters"][-1]["file"] for part in parts}
    assert last["The five papers"] == "book/old_paper/index"
    assert last["The evidence"] == "book/my_paper/verdicts"


def copy_project(root):
    for name in "pswarm", "book":
        shutil.copytree(book_root() / name, root / name)
    (root / "tests").mkdir()
    for name in "_config.yml", "_toc.yml", "pyproject.toml", "tests/lockstep.py":
        shutil.copy(book_root() / name, root / name)


@pytest.mark.slow
def test_the_first_page_alone_adds_a_chapter(tmp_path):
    copy_project(tmp_path)
    follow(GUIDE, tmp_path)
    assert not [name for _, _, name, _, _ in BLOCK.findall(GUIDE) if name.startswith("pswarm")]
    assert "fixed at 0.7" in run(tmp_path, "pswarm", "reproduce", "my_paper", "--html")
    saved = tmp_path / "reproduction/my_paper/method"
    assert not results.read(saved / "results.json")["unmet"]
    assert len((saved / "experiment.csv").read_text().splitlines()) == 1 + 3 * 50
    opening = (tmp_path / "reproduction/html/book/my_paper/index.html").read_text("utf-8")
    assert ">fixed at 0.9</td>" in opening and 'alt="The median run' in opening
    assert "may not hold" not in opening
    refusal = run(tmp_path, "pswarm", "reproduce", "my_paper", "-p", "vmax", "-1", status=1)
    assert "vmax must be above 0" in refusal


@pytest.mark.slow
def test_a_rendered_chapter_warns_of_a_sentence_that_a_hidden_check_denies(tmp_path):
    copy_project(tmp_path)
    check = "page.expect(vmax, 'The limit helps.')\npage.finish()"
    follow(
        f"{GUIDE}\n```python\n# book/my_paper/method.ipynb, tagged remove-cell\n{check}\n```",
        tmp_path,
    )
    run(
        tmp_path,
        "pswarm",
        "reproduce",
        "my_paper",
        "-p",
        "vmax",
        "None",
        "-p",
        "runs",
        "3",
        "--html",
    )
    built = tmp_path / "reproduction/html/book/my_paper"
    assert "does not bear out “The limit helps.”" in (built / "method.html").read_text("utf-8")
    assert "may not hold" in (built / "index.html").read_text("utf-8")


@pytest.mark.slow
def test_following_both_pages_or_the_released_one_adds_a_judged_chapter(tmp_path):
    copy_project(tmp_path)
    pages = {"old_paper": released_guide(), "my_paper": GUIDE + JUDGING}
    for chapter, page in pages.items():
        follow(page, tmp_path)
        assert f"```bash\npswarm reproduce {chapter} --html\n```" in page
        refusal = run(tmp_path, "pswarm", "reproduce", chapter, "-p", "dims", "101", status=2)
        assert "dims must be at most 100" in refusal

    run(tmp_path, "ruff", "check", "pswarm", "book/my_paper", "book/old_paper", "tests")
    run(tmp_path, "pswarm", "reproduce", *pages, "--html")
    built = tmp_path / "reproduction/html/book"
    for chapter, title, page in (
        ("my_paper", "Random inertia", "verdicts"),
        ("old_paper", "Random inertia0", "index"),
    ):
        assert re.search(
            r"We get <span[^>]*>\d", (built / chapter / f"{page}.html").read_text("utf-8")
        )
        assert f"{title}</a></td>" in (built / "judging.html").read_text("utf-8")
        found = results.read(tmp_path / "reproduction" / chapter / "experiment/results.json")
        assert not found["unmet"]
    assert "2 passed" in run(tmp_path, "pytest", "tests")
    assert "Warning:" not in (built / "my_paper/experiment.html").read_text("utf-8")
