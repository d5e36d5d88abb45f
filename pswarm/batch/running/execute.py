"""Running one job through papermill, here or on a Dask worker."""

import logging
import re
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import nbformat
import papermill

from ..._common import files
from ...report.book import RUNNING
from ...report.results import UNFINISHED
from ..planning.catalogue import code_stamp
from ..planning.plan import Job
from . import kernel

NOTEBOOK = "notebook.ipynb"
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
NO_SUCH_FILE = re.compile("FileNotFoundError|no such file", re.IGNORECASE)
WHERE_FILES_GO = (
    "\n  Each notebook runs in a folder of its own. Put its files in a folder called data beside "
    "it, and open them as data/NAME."
)

logging.getLogger("papermill").setLevel(logging.ERROR)  # it calls some parameters unknown, wrongly


@dataclass(frozen=True)
class JobResult:
    files: dict[str, bytes]
    error: str = ""
    seconds: float = 0.0


def execute(
    job: Job, threads: int, abandoned: Callable[[], bool], scratch: Path | None
) -> JobResult:
    """Run the job in an empty folder, and return the files that it leaves there."""
    started = time.monotonic()
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        work = Path(folder)
        for name, content in job.inputs.items():
            files.write_whole(work / name, content)
        error = _wrong_version(job) or _run(job, work, threads, abandoned) or _wrong_version(job)
        left = {
            path.relative_to(work).as_posix(): path.read_bytes()
            for path in work.rglob("*")
            if path.is_file() and "__pycache__" not in path.relative_to(work).parts
        }
    for name, content in job.inputs.items():  # the book's own files need no second copy
        if not name.startswith("inputs/") and left.get(name) == content:
            del left[name]
    return JobResult(left, error, time.monotonic() - started)


def _wrong_version(job: Job) -> str:
    differs = "the pswarm code changed during the run, or the worker has another version of it"
    return differs if code_stamp() != job.code else ""


def _run(job: Job, work: Path, threads: int, abandoned: Callable[[], bool]) -> str:
    """Execute the job's notebook and save it in `work`. Returns why it failed, if it did."""
    here = {"output_dir": "."} if "output_dir" in job.notebook.defaults else {}
    ours = {"PSWARM_THREADS": str(threads), "PSWARM_QUIET": "1", RUNNING: job.notebook.name}
    notebook = nbformat.reads(job.notebook.source, 4)
    try:
        notebook = papermill.execute_notebook(
            notebook,
            output_path=None,
            parameters=job.parameters | here,
            kernel_name="python3",
            language="python",  # which a notebook in a text format need not state
            prepare_only=True,
        )
        kernel.run(notebook, work, ONE_THREAD | ours, abandoned)
    except Exception as error:  # such as a kernel that died
        return f"{type(error).__name__}: {error}"
    finally:
        files.write_whole(work / NOTEBOOK, nbformat.writes(notebook))
    if failure := _first_error(notebook):
        return failure + (WHERE_FILES_GO if NO_SUCH_FILE.search(failure) else "")
    if (work / UNFINISHED).exists():
        return "it makes claims that no later page.finish() saves"
    return ""


def _first_error(notebook: nbformat.NotebookNode) -> str:
    """The first error that no tag allows. papermill would take `sys.exit()` for success."""
    for cell in notebook.cells:
        if cell.cell_type != "code" or "raises-exception" in cell.metadata.get("tags", ()):
            continue
        place = f"cell {cell.execution_count}"
        for output in cell.outputs:
            if output.output_type == "error" and output.ename == "SystemExit":
                return f"{place}: SystemExit: the notebook did not run to its end"
            if output.output_type == "error":
                return f"{place}: {output.ename}: {output.evalue}"
        if cell.metadata.papermill.exception:
            return f"{place}: it failed without showing an error"
    return ""


def execute_on_worker(job: Job) -> JobResult:
    """As a Dask task: one thread, and the kernel is killed if the client goes away."""
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    return execute(job, 1, lambda: task.state == "cancelled", None)
