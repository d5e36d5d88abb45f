"""A toy book whose notebooks can be held or made to fail, and the command as real processes."""

import contextlib
import csv
import io
import json
import signal
import subprocess
import sys
import time

import nbformat
import psutil

TOC = "format: jb-book\nroot: book/toy/a\nchapters:\n- file: book/toy/b\n"
CODE = """
import json, os, pathlib, time
control = pathlib.Path({control!r})
with open(control / "{name}.started", "a") as log:
    print(os.getpid(), file=log)
while (control / "{name}.hold").exists():
    time.sleep(0.05)
if (control / "{name}.fail").exists():
    raise ZeroDivisionError("on purpose")
given = dict(seed=seed, label=label, flag=flag, small=small)
verdict = ["reproduced", "refuted"][seed % 2]
claim = dict(id="toy.{name}", source="", statement=label, paper=1, ours=seed, interval=None, p=None,
             effect=None, direction="", borderline=False, verdict=verdict)
record = dict(format=1, notebook="toy/{name}", parameters=given, weak=False, claims=[claim])
pathlib.Path(output_dir, "results.json").write_text(json.dumps(record))
"""


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)
    return value


def gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Toy:
    def __init__(self, folder):
        self.root, self.control, self.cwd = (folder / name for name in ("root", "control", "cwd"))
        self.out, self.processes = self.cwd / "out {x}", []
        for each in self.root / "book" / "toy", self.control, self.cwd:
            each.mkdir(parents=True)
        (self.root / "_toc.yml").write_text(TOC)
        defaults = 'seed = 0\nlabel = "x"\nflag = True\nsmall = 1.0\noutput_dir = ""'
        for name in "ab":
            cells = [
                nbformat.v4.new_code_cell(defaults, metadata={"tags": ["parameters"]}),
                nbformat.v4.new_code_cell(CODE.format(control=str(self.control), name=name)),
            ]
            notebook = nbformat.v4.new_notebook(cells=cells)
            notebook.metadata.language_info = {"name": "python"}
            nbformat.write(notebook, self.root / "book" / "toy" / f"{name}.ipynb")

    def spawn(self, *words, cwd=None):
        """Run a module, or a script if the first word is a path."""
        process = subprocess.Popen(
            [sys.executable, *["-m"] * isinstance(words[0], str), *map(str, words)],
            cwd=cwd or self.cwd, text=True,
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )  # fmt: skip
        self.processes.append(process)
        return process

    def start(self, *words):
        return self.spawn("pswarm", "reproduce", "--book", self.root, "--out", self.out, *words)

    def run(self, *words, status=0):
        process = self.start(*words)
        printed = process.communicate(timeout=300)[0]
        assert process.returncode == status, printed
        return printed

    def call(self, *words, status=0):
        """As `run`, but in this process, which saves some seconds of imports."""
        from pswarm.batch.cli import main

        words = ["reproduce", "--book", self.root, "--out", self.out, *words]
        with (
            contextlib.redirect_stdout(printed := io.StringIO()),
            contextlib.redirect_stderr(printed),
            contextlib.chdir(self.cwd),
        ):
            ended = main(list(map(str, words)))
        assert ended == status, printed.getvalue()
        return printed.getvalue()

    def cluster(self, workers):
        """Start Dask on the loopback interface. Returns its address."""
        notice = self.control / "scheduler.json"
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        self.spawn("dask", "scheduler", *local, "--port", "0", "--scheduler-file", notice)
        wait_for(lambda: notice.exists() and notice.read_text().endswith("}"))
        address = json.loads(notice.read_text())["address"]
        for k in range(workers):
            (home := self.control / f"worker{k}").mkdir()
            self.spawn("dask", "worker", address, *local, "--nthreads=1", "--no-nanny", cwd=home)
        return address

    def write(self, name, *cells):
        """Replace a notebook's code, after its parameters. A cell may be given as its text."""
        path = self.root / "book" / "toy" / f"{name}.ipynb"
        notebook = nbformat.read(path, 4)
        notebook.cells[1:] = [
            nbformat.v4.new_code_cell(cell) if isinstance(cell, str) else cell for cell in cells
        ]
        nbformat.write(notebook, path)

    def set_parameters(self, name, code):
        path = self.root / "book" / "toy" / f"{name}.ipynb"
        notebook = nbformat.read(path, 4)
        notebook.cells[0].source = code
        nbformat.write(notebook, path)

    def kernels(self, name):
        log = self.control / f"{name}.started"
        return [int(pid) for pid in log.read_text().split()] if log.exists() else []

    def rows(self, name="scorecard.csv"):
        return list(csv.DictReader((self.out / name).read_text(encoding="utf-8").splitlines()))
