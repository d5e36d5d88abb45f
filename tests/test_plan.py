"""Everything that the command checks before it runs a notebook."""

import json
import shutil
from dataclasses import replace

import pytest

from pswarm.batch import catalogue, plan, sweep
from pswarm.batch.cli import main
from pswarm.batch.execute import execute
from pswarm.report import results
from pswarm.report.book import book_root, sample

NOTEBOOKS = catalogue.notebooks(book_root(), ["gradient", "quadratic/your_frame"])
TOC = str(book_root() / "_toc.yml")
BOMB = "a: &a [1,1,1,1,1,1,1,1,1,1]\n" + "".join(
    f"{b}: &{b} [{', '.join([f'*{a}'] * 10)}]\n"
    for a, b in zip("abcdefgh", "bcdefghi", strict=True)
)


def test_list_shows_notebooks_and_parameters(capsys):
    assert main(["list", "fuzzy"]) == 0
    printed = capsys.readouterr().out
    assert "fuzzy/your_girder" in printed and "span=10.5" in printed and "gradient" not in printed


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "gbk"])
def test_a_sweep_crosses_only_the_parameters_that_a_notebook_has(encoding, tmp_path):
    text = (
        "# 种子\r\nseed: [1, 2, 2]\r\nboundary:\r\n  - none\r\n  - clip\r\nranges: [-0.1, 1e-1]\r\n"
    )
    (tmp_path / "s.yml").write_bytes(text.encode(encoding))
    jobs = plan.jobs(NOTEBOOKS, {}, sweep.read(tmp_path / "s.yml"))
    assert [job.notebook.name for job in jobs].count("gradient/theory") == 2
    assert [job.parameters for job in jobs if job.notebook.name == "gradient/ablation"] == [
        {"seed": seed, "boundary": rule} for seed in (1, 2) for rule in ("none", "clip")
    ]
    assert jobs[-1].parameters == {"seed": 2, "ranges": [-0.1, 0.1]}
    assert len({job.folder for job in jobs}) == len({job.fingerprint for job in jobs}) == len(jobs)


def test_the_example_sweep_has_five_seeds():
    example = sweep.read(book_root() / "examples" / "five_seeds.yml")
    assert len({job.parameters["seed"] for job in plan.jobs(NOTEBOOKS, {}, example)}) == 5


@pytest.mark.parametrize(
    ("words", "text", "cause"),
    [
        (["gradent"], None, "Did you mean 'gradient'"),
        (["-p", "sed", "1"], None, "Did you mean 'seed'"),
        (["uniform", "-p", "span", "1"], None, "unknown parameter 'span'"),
        (["-p", "runs", "many"], None, "runs must be a whole number"),
        (["-p", "tolerance", "-1e-5"], None, "tolerance must be above 0"),
        (["-p", "frame", "missing.csv", "-p", "modes", "x"], None, "no such file"),
        (["-p", "frame", str(sample("quadratic", "frame.csv"))], None, "both frame and modes"),
        (["-p", "frame", TOC, "-p", "modes", TOC], None, "found no header row"),
        (["-p", "variables", "z9"], None, "'z9' is not one of m1 to m5"),
        (["-p", "ranges", "1,2,3"], None, "ranges must be one (low, high) pair"),
        (["-p", "weights", "1,2"], None, "weights must be 5 numbers"),
        (["-p", "largest", "1,2,3"], None, "largest needs four sizes"),
        (["-p", "span", "nan"], None, "span must be a finite number"),
        ([], "variables: [[k1], [k6]]", "'k6' is not one of"),
        (["-p", "output_dir", "x"], None, "--out"),
        (["--jobs", "0"], None, "--jobs must be at least 1"),
        (["-p", "seed", "1"], "seed: [1]", "both with -p and in the sweep"),
        ([], "boundary: [stop, warp]", "unknown boundary 'warp'"),
        ([], "seed: []", "empty value for seed"),
        ([], "seed: [1]\nseed: [2]", "line 2: seed is given twice"),
        ([], "- 1", "must map parameter names"),
        ([], "seed: [1", "line 1"),
        ([], "seed: &a [*a]", "contains itself"),
        ([], "seed: " + "[" * 5000, "limit of 4 levels"),
        ([], BOMB, "limit of 10,000 values"),
        ([], "#" * 70_000, "limit is 65,536"),
        ([], f"seed: {list(range(99))}\nruns: {list(range(2, 99))}", "limit is 1,000"),
    ],
    ids=lambda value: str(value)[:25],
)
def test_bad_requests_are_refused_before_anything_runs(words, text, cause, tmp_path, capsys):
    if text is not None:
        (tmp_path / "s.yml").write_text(text)
        words = [*words, "--sweep", str(tmp_path / "s.yml")]
    assert main(["reproduce", *words, "--out", str(tmp_path / "out")]) == 2
    assert cause in capsys.readouterr().err and not (tmp_path / "out").exists()


def test_the_fingerprint_follows_code_parameters_inputs_and_data(tmp_path, monkeypatch):
    def fingerprint(**given):
        named = {name: str(tmp_path / f"{name}.csv") for name in ("frame", "modes")}
        return plan.jobs([notebook], named | given)[0].fingerprint

    notebook, data = replace(NOTEBOOKS[-1], root=tmp_path), sample("quadratic", "frame.csv").parent
    for folder in tmp_path, tmp_path / "book/quadratic/data":
        shutil.copytree(data, folder, dirs_exist_ok=True)
    monkeypatch.setattr(catalogue, "PACKAGE", tmp_path)
    seen = [fingerprint(), fingerprint(seed="1")]
    assert fingerprint(seed="0") == seen[0]
    for name in "frame.csv", "code.py", "book/quadratic/data/modes.csv":
        with (tmp_path / name).open("a") as file:
            file.write("# changed")
        seen.append(fingerprint())
    assert len(set(seen)) == 5


def test_a_drafts_fingerprint_follows_versions_and_the_tags_that_affect_a_run(monkeypatch):
    def computation(*tags):
        content = json.loads(NOTEBOOKS[0].source)
        last = [cell for cell in content["cells"] if cell["cell_type"] == "code"][-1]
        last["metadata"]["tags"] = tags
        return plan.jobs([replace(NOTEBOOKS[0], source=json.dumps(content))])[0].computation

    plain = computation()
    assert computation("hide-input") == plain != computation("raises-exception")
    monkeypatch.setattr(results, "versions", lambda: {"numpy": "99"})
    assert computation() != plain


def test_a_job_planned_for_other_code_is_refused(toy):
    (job,) = plan.jobs(catalogue.notebooks(toy.root, ["toy/a"]))
    outcome = execute(replace(job, code="another"), 1, lambda: False, None)
    assert "another version" in outcome.error and not toy.kernels("a")
