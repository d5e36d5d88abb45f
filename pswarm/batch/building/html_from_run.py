"""The book's pages, from notebooks that have already been run."""

import json
import os
import subprocess
import sys
from pathlib import Path

from ..planning.plan import Job
from ..running.store import Store

RUN = "PSWARM_RUN"  # tells the Sphinx extension where the executed notebooks are


def build(root: Path, jobs: list[Job], store: Store) -> Path:
    """Build `html` in the store. Of a notebook's several jobs, the first is shown."""
    folders = {job.notebook.name: str(store.out / job.folder) for job in reversed(jobs)}
    built = subprocess.run(
        [
            *(sys.executable, "-c", "from jupyter_book.cli.main import main; main()"),
            *("build", str(root), "--path-output", str(store.scratch), "-W", "--keep-going", "-q"),
        ],
        env=os.environ | {RUN: json.dumps(folders), "PYTHONIOENCODING": "utf-8"},
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
    )
    if built.returncode:
        raise RuntimeError(f"the book did not build:\n{built.stderr[-4000:]}")
    target = store.out / "html"
    if (target / ".buildinfo").exists():  # so Sphinx made it, and it can go
        target.rename(store.scratch / "old-html")
    store.retire("html")  # a folder of that name which is not ours
    (store.scratch / "_build" / "html").rename(target)
    return target / "index.html"
