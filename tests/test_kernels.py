"""Kernels start anywhere, leave nothing behind, and never fail in silence."""

import gc
import json
import os
from types import SimpleNamespace

import pytest

from pswarm.engine.kernels import compiling

USE = """
import json, pathlib, psutil
runner = psutil.Process().parent()
pathlib.Path("use.json").write_text(json.dumps([runner.num_fds(), runner.num_threads()]))
"""


@pytest.mark.slow
@pytest.mark.parametrize("dask", [False, True])
def test_files_and_threads_stay_flat_over_many_jobs(toy, dask):
    toy.write("a", USE, "assert seed % 4 != 1", "import os; seed % 4 == 2 and os._exit(1)")
    (toy.control / "s.yml").write_text(f"seed: {list(range(16))}")
    where = ["--scheduler", toy.cluster(1)] if dask else []
    toy.run("toy/a", "--sweep", toy.control / "s.yml", "--jobs", "1", *where, status=1)
    early, late = (
        json.loads((toy.out / f"sweep/toy/a/seed={k}/use.json").read_text()) for k in (3, 15)
    )
    assert late[0] <= early[0] + 4 and late[1] <= early[1] + 2


@pytest.mark.slow
@pytest.mark.parametrize("name", ["x" * 120, "长" * 30])
def test_a_long_temporary_folder_does_no_harm(toy, name, monkeypatch):
    (folder := toy.control / name).mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    assert "[1/1] done" in toy.run("toy/a") and not os.listdir(folder)


@pytest.mark.slow
@pytest.mark.parametrize(
    "code", ["sys.exit()", "sys.exit(0)", "raise SystemExit(3)", "os._exit(0)", "os.abort()"]
)
def test_a_notebook_that_is_cut_short_fails_and_is_kept(toy, code):
    toy.write("a", "import os, sys; print(6 * 7)", code, "print('the end')")
    assert "FAILED toy/a" in toy.run("toy/a", status=1) and not (toy.out / "toy/a").exists()
    kept = json.loads((toy.out / "failed/toy/a.ipynb").read_text())["cells"]
    assert ["42\n"] in [out.get("text") for cell in kept for out in cell.get("outputs", [])]


def test_a_long_compile_is_announced_once(capsys):
    notice = compiling.Notice("kernel")
    notice.said, notice.left = False, 0

    def a_kernel(): ...

    event = SimpleNamespace(data={"dispatcher": SimpleNamespace(py_func=a_kernel)})
    for _ in range(2):
        notice.on_start(event)
        notice.timer.join()
        notice.on_end(event)
    assert capsys.readouterr().err == compiling.MESSAGE + "\n"
    assert gc.isenabled()
