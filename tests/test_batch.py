"""Resuming, stopping and sweeping, with real kernels."""

import html
import json
import os
import signal

import nbformat
import papermill
import psutil
import pytest
from toy import gone, wait_for

from pswarm.report import results
from pswarm.report.book import book_root, sample


def test_only_what_changed_runs_again_and_nothing_is_lost(toy):
    path = toy.root / "book/toy/b.ipynb"
    notebook = json.loads(path.read_text())
    notebook["metadata"]["slow"] = True
    path.write_text(json.dumps(notebook))
    assert "[1/2] done toy/b" in toy.call("--jobs", "1")  # a slow notebook is started first
    assert "2 already done" in toy.call()
    (toy.out / "toy/b/results.json").write_text("{")
    toy.call()
    assert (len(toy.kernels("a")), len(toy.kernels("b"))) == (1, 2)
    toy.call("toy/a", "-p", "seed", "1", "-p", "flag", "false", "-p", "small", "-1e-5")
    (row,) = toy.rows()
    assert json.loads(row["parameters"]) == {"seed": 1, "label": "x", "flag": False, "small": -1e-5}
    assert (
        json.loads((toy.out / "superseded/toy/a/1/results.json").read_text())["claims"][0]["ours"]
        == 0
    )
    assert os.listdir(toy.cwd) == [toy.out.name] and all(map(gone, toy.kernels("a")))


def test_a_failure_is_named_and_does_not_stop_the_rest(toy):
    (toy.control / "a.fail").touch()
    printed = toy.call("--jobs", "1", status=1)
    assert "FAILED toy/a: cell 3: ZeroDivisionError: on purpose" in printed
    assert [row["id"] for row in toy.rows()] == ["toy.b"] and (
        toy.out / "failed/toy/a.ipynb"
    ).exists()
    (toy.control / "a.fail").unlink()
    assert "1 already done" in toy.call()
    assert not (toy.out / "failed/toy/a.ipynb").exists()


@pytest.mark.slow
def test_a_notebook_that_misses_a_file_is_told_where_files_go(toy):
    (beside := toy.root / "book/toy/data").mkdir()
    for folder in beside, beside.parent:
        (folder / "loads.csv").write_text("1")
    toy.write("a", "open('loads.csv')")
    toy.write("b", "open('data/loads.csv')", "1 / 0")
    missed, other = toy.call(status=1).split("FAILED toy/a: ")[1].split("FAILED toy/b: ")
    assert "FileNotFoundError" in missed and "open them as data/NAME" in missed
    assert "ZeroDivisionError" in other and "data/NAME" not in other


@pytest.mark.slow
def test_a_cell_may_raise_if_its_tag_says_so(toy):
    expected = nbformat.v4.new_code_cell("1 / 0", metadata={"tags": ["raises-exception"]})
    toy.write("a", expected, "print('went on')")
    toy.write("b", expected, "{}['unexpected']")
    assert "FAILED toy/b: cell 4: KeyError: 'unexpected'" in toy.call(status=1)
    cells = nbformat.read(toy.out / "toy/a/notebook.ipynb", 4).cells
    assert {cell.cell_type for cell in cells} == {"code"}  # and so no banner about an error
    assert cells[-2].outputs[0].ename == "ZeroDivisionError"
    assert cells[-1].outputs[0].text == "went on\n"


@pytest.mark.slow
@pytest.mark.parametrize("where", ["here", "dask"])
def test_code_beside_a_notebook_travels_with_it_and_a_change_is_noticed(toy, where, monkeypatch):
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    words = ["toy/a", "--scheduler", toy.cluster(1)] if where == "dask" else ["toy/a"]
    beside = toy.root / "book/toy"
    (beside / "parts").mkdir()
    (beside / "mine.py").write_text("from parts.inner import VALUE")
    toy.write("a", "import mine, pathlib; pathlib.Path('value').write_text(mine.VALUE)")
    for value in "old", "new":
        (beside / "parts/inner.py").write_text(f"VALUE = {value!r}")
        toy.call(*words)
        assert (toy.out / "toy/a/value").read_text() == value
    assert sorted(os.listdir(toy.out / "toy/a")) == ["job.json", "notebook.ipynb", "value"]
    (beside / ".ipynb_checkpoints").mkdir()
    (beside / ".ipynb_checkpoints/mine-checkpoint.py").touch()
    assert "1 already done" in toy.call(*words)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("how", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 130), (signal.SIGKILL, -9)]
)
def test_a_stopped_run_leaves_no_kernel_and_resumes(toy, how, status):
    (toy.control / "b.hold").touch()
    process = toy.start("--jobs", "1")
    (kernel,) = wait_for(lambda: toy.kernels("b"))
    process.send_signal(how)
    assert process.wait(120) == status
    wait_for(lambda: gone(kernel))
    assert not (toy.out / "toy/b").exists()
    (toy.control / "b.hold").unlink()
    assert "1 already done, 1 to run" in toy.call()
    assert len(toy.kernels("a")) == 1 and len(toy.rows()) == 2


@pytest.mark.slow
def test_a_second_command_is_refused_and_the_first_unharmed(toy):
    (toy.control / "a.hold").touch()
    first = toy.start()
    wait_for(lambda: toy.kernels("a"))
    assert "another pswarm command" in toy.call("-p", "seed", "1", status=2)
    (toy.control / "a.hold").unlink()
    assert first.wait(120) == 0 and [row["ours"] for row in toy.rows()] == ["0", "0"]


def test_a_sweep_counts_verdicts_and_text_stays_text(toy):
    text = '=SUM(A1)"; 1/0 #/../../{x}\\n<b>é'
    (toy.control / "s.yml").write_text(json.dumps({"seed": [0, 1, 2], "label": [text]}))
    printed = toy.call("toy/a", "--sweep", toy.control / "s.yml")
    assert "change across the sweep: 1" in printed
    assert "reproduced: seed=0; seed=2\n    refuted: seed=1\n" in printed
    (counts,) = toy.rows("sweep.csv")
    assert (counts["id"], counts["reproduced"], counts["refuted"]) == ("toy.a", "2", "1")
    assert {row["statement"] for row in toy.rows()} == {"'" + text}
    assert len(list(toy.out.glob("sweep/toy/a/*/results.json"))) == 3


@pytest.mark.slow
def test_dask_survives_a_killed_worker_and_matches_a_local_run(toy):
    address = toy.cluster(2)
    (toy.control / "a.hold").touch()
    client = toy.start("--scheduler", address)
    (kernel,) = wait_for(lambda: toy.kernels("a"))
    client.send_signal(signal.SIGINT)  # the worker must drop a job that nobody wants
    assert client.wait(120) == 130
    wait_for(lambda: gone(kernel))

    client = toy.start("--scheduler", address)
    (kernel,) = wait_for(lambda: toy.kernels("a")[1:])
    psutil.Process(kernel).parent().kill()
    wait_for(lambda: gone(kernel))
    (toy.control / "a.hold").unlink()
    assert client.wait(180) == 0 and len(toy.kernels("a")) == 3 and len(toy.rows()) == 2

    toy.root = book_root()
    words = ["gradient/ablation", "quadratic/your_frame", "-p", "runs", "3"]
    for name in "frame", "modes":  # by relative paths, which the workers cannot see
        (toy.cwd / f"{name}.csv").write_bytes(
            (toy.root / f"book/quadratic/data/{name}.csv").read_bytes()
        )
        words += ["-p", name, f"{name}.csv"]
    found = []
    for place, extra in ("remote", ["--scheduler", address]), ("local", []):
        toy.out = toy.cwd / place
        toy.call(*words, *extra)
        kept = [*toy.out.rglob("*.csv"), *toy.out.rglob("results.json")]
        found.append({path.relative_to(toy.out): path.read_bytes() for path in kept})
    assert found[0] == found[1] and len(found[0]) > 5


def test_a_notebook_runs_with_whatever_its_parameters_cell_holds(toy, caplog):
    cell = "%config X.y = 1\nimport math\nload: float = 16 * 9.81  # g = 9.81\nside = load / 10\n"
    toy.set_parameters("a", cell + "size = (3, 4)\nlimit = 1.0\nlow, high = -math.pi, math.pi")
    toy.write("a", "open('seen', 'w').write(repr([load, round(side, 3), size, limit, low]))")
    given = {"load": "2e2", "size": "(5, 6)", "limit": "None", "low": "-1"}
    toy.call("toy/a", *(word for pair in given.items() for word in ("-p", *pair)))
    assert (toy.out / "toy/a/seen").read_text() == "[200.0, 15.696, [5, 6], None, -1]"
    assert "unknown parameter" not in caplog.text


@pytest.mark.slow
@pytest.mark.parametrize("name", ["quadratic/your_frame", "fuzzy/your_girder"])
def test_papermill_leaves_the_answer_above_the_parameters_and_the_code(tmp_path, name):
    given = {"runs": 2, "output_dir": str(tmp_path)}
    if "frame" in name:
        given |= {each: str(sample("quadratic", f"{each}.csv")) for each in ("frame", "modes")}
    path = book_root() / f"book/{name}.ipynb"
    ran = papermill.execute_notebook(path, None, given, progress_bar=False, cwd=tmp_path)
    answer = results.read(tmp_path / "results.json")["answer"]
    (output,) = ran.cells[1].outputs
    assert len(answer) > 100 and answer in html.unescape(output.data["text/html"])
