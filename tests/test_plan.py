"""Everything that the command checks before it runs a notebook."""

import json
import pickle
import shutil
import signal
from dataclasses import replace

import pytest

from pswarm.batch.cli import main
from pswarm.batch.planning import catalogue, plan, sweep
from pswarm.batch.running import summary
from pswarm.batch.running.execute import execute
from pswarm.report import results
from pswarm.report.book import PACKAGE, book_root, sample

NOTEBOOKS = [  # in this order, wherever the contents put them
    *catalogue.notebooks(book_root(), ["gradient"]),
    *catalogue.notebooks(book_root(), ["quadratic/your_frame"]),
]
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

    notebook, data = (
        replace(NOTEBOOKS[-1], root=str(tmp_path)),
        sample("quadratic", "frame.csv").parent,
    )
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


def planned(toy, text):
    (toy.control / "s.yml").write_text(text, "utf-8")
    return plan.jobs(
        catalogue.notebooks(toy.root, ["toy/a"]), {}, sweep.read(toy.control / "s.yml")
    )


@pytest.mark.parametrize(
    ("text", "values", "folders"),
    [
        ("flag: [true, false, 'no']", [True, False], ["True", "False"]),
        ("small: [0.5, -1e-5, 1e20]", [0.5, -1e-5, 1e20], ["0.5", "-1e-05", "1e+20"]),
        ("small: [None, null, ~, 2]", [None, 2.0], ["None", "2.0"]),
        (
            "label: [None, Up, ../a/b., 甲]",
            ["None", "Up", "../a/b.", "甲"],
            ["None", "Up", ".._a_b", "甲"],
        ),
        ("free: [1, x, false, [1, 2.5]]", [1, "x", False, [1, 2.5]], ["1", "x", "False", "1,2.5"]),
        ("pair: [5, 6]", [[5, 6]], ["5,6"]),
    ],
)
def test_a_sweeps_folders_are_named_for_its_values(toy, text, values, folders):
    toy.set_parameters("a", "flag = True\nsmall = 1.0\nlabel = 'x'\nfree = None\npair = (3, 4)")
    name, jobs = text.split(":")[0], planned(toy, text)
    assert repr([job.parameters[name] for job in jobs]) == repr(values)
    assert [job.folder for job in jobs] == [f"sweep/toy/a/{name}={each}" for each in folders]


@pytest.mark.parametrize("values", ["a, A", "a/b, a b", "1, \"'1'\"", f"{'x' * 70}1, {'x' * 70}2"])
def test_values_that_look_alike_get_folders_that_differ_on_any_disk(toy, values):
    toy.set_parameters("a", "free = None")
    assert len({job.folder.casefold() for job in planned(toy, f"free: [{values}]")}) == 2


def test_a_swept_file_gives_its_own_name_to_the_folder(tmp_path):
    for folder in "one", "two":
        shutil.copytree(sample("quadratic", "frame.csv").parent, tmp_path / folder)
    swept = {"frame": ["one/frame.csv"], "modes": ["one/modes.csv"]}
    (job,) = plan.jobs(NOTEBOOKS[-1:], {}, swept, tmp_path)
    assert job.folder.endswith("/frame=frame.csv,modes=modes.csv")
    swept["modes"].append("two/modes.csv")
    jobs = plan.jobs(NOTEBOOKS[-1:], {}, swept, tmp_path)
    assert [job.folder.split("modes=")[1] for job in jobs] == ["one_modes.csv", "two_modes.csv"]


def test_a_long_sweep_keeps_the_value_that_varies_in_its_folders_and_answers(toy):
    name, deep = "x" * 70, "/a/long/way/down" * 5
    toy.set_parameters("a", f"{name} = 1\nlabel = ''")
    jobs = planned(toy, f"{name}: [2]\nlabel: [{deep}/before.csv, {deep}/after.csv]")
    assert [job.folder.split(",")[0] for job in jobs] == [
        "sweep/toy/a/label=before.csv",
        "sweep/toy/a/label=after.csv",
    ]
    record = {"parameters": {}, "weak": False, "claims": [], "answer": "It is 7."}
    printed = summary.report([(job, record) for job in jobs], toy.out, True)
    assert "label=before.csv\nIt is 7." in printed


def test_a_sweeps_summary_names_the_claims_that_change_and_the_values_that_matter(toy):
    def record(seed, label):
        holds = {"same": True, "by_label": label == "stop", "by_both": (seed, label) != (1, "clip")}
        claims = [
            dict.fromkeys([*summary.COLUMNS, "interval"], "")
            | {"id": id, "statement": "It wins", "verdict": "reproduced" if ok else "refuted"}
            for id, ok in holds.items()
        ]
        return {"parameters": {}, "weak": False, "claims": claims, "unmet": ["A long sentence."]}

    jobs = planned(toy, "seed: [0, 1]\nlabel: [stop, clip]")
    printed = summary.report([(job, record(**job.parameters)) for job in jobs], toy.out, True)
    assert (
        "Verdicts that change across the sweep: 2\n"
        "  by_label: It wins\n"
        "    reproduced: label=stop\n"
        "    refuted: label=clip\n"
        "  by_both: It wins\n"
        "    reproduced: seed=0, label=stop; seed=0, label=clip; seed=1, label=stop\n"
        "    refuted: seed=1, label=clip\n\n"
    ) in printed
    assert "same" not in printed and "A long" not in printed and "'unmet'" in printed


def test_a_job_holds_no_path_and_so_can_go_between_windows_and_linux():
    given = {name: str(sample("quadratic", f"{name}.csv")) for name in ("frame", "modes")}
    assert b"pathlib" not in pickle.dumps(plan.jobs(NOTEBOOKS[-1:], given))


def test_a_wheel_and_a_checkout_of_the_same_code_have_the_same_stamp(tmp_path, monkeypatch):
    ours = catalogue.code_stamp()
    wheel = shutil.copytree(PACKAGE, tmp_path / "pswarm", ignore=shutil.ignore_patterns("__py*__"))
    monkeypatch.setattr(catalogue, "PACKAGE", wheel)
    shutil.copytree(book_root() / "book/_static", wheel / "_book/book/_static")
    for name in "_book/book/mine.py", ".ipynb_checkpoints/designs.py", "designs-Copy1.py":
        (wheel / name).parent.mkdir(exist_ok=True)
        (wheel / name).write_text("x = 1")
    (wheel / "designs.py").write_bytes(
        (PACKAGE / "designs.py").read_bytes().replace(b"\n", b"\r\n")
    )
    assert catalogue.code_stamp() == ours
    (wheel / "report/live/live.css").write_text("")
    assert catalogue.code_stamp() != ours


def test_the_example_sweep_over_the_velocity_limit_is_the_command_in_its_comment():
    path = book_root() / "examples" / "vmax.yml"
    chosen = catalogue.notebooks(book_root(), [path.read_text().split()[3]])
    limits = [job.parameters["vmax"] for job in plan.jobs(chosen, {}, sweep.read(path))]
    assert len(limits) > 4 and {0.32, 0.5} <= set(limits)


@pytest.mark.parametrize("chapter", ["fuzzy", "no_such_chapter"])
def test_the_command_puts_back_the_callers_handler_of_sigterm(chapter):
    main(["list", chapter])
    assert signal.getsignal(signal.SIGTERM) is not signal.default_int_handler
