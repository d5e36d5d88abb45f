"""Running one job through papermill, here or on a Dask worker."""

import logging
import re
import tempfile
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import nbformat
import papermill
from papermill.engines import NBClientEngine, NotebookExecutionManager, papermill_engines
from papermill.execute import remove_error_markers

from ..._common import files
from ...report.book import RUNNING
from ...report.results import UNFINISHED
from ..planning.catalogue import code_stamp
from ..planning.plan import Job
from .kernel import Kernel, kernel

NOTEBOOK = "notebook.ipynb"
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass(frozen=True)
class JobResult:
    files: dict[str, bytes]
    error: str = ""
    seconds: float = 0.0


class _Engine(NBClientEngine):
    """Hands over the notebook as far as it got, which papermill drops if the kernel dies."""

    @classmethod
    def execute_managed_notebook(
        cls,
        nb_man: NotebookExecutionManager,
        kernel_name: str,
        *,
        keep: Callable[[nbformat.NotebookNode], None],
        **options: object,
    ) -> nbformat.NotebookNode:
        keep(nb_man.nb)
        return super().execute_managed_notebook(nb_man, kernel_name, **options)


papermill_engines.register("pswarm", _Engine)
logging.getLogger("papermill").setLevel(logging.ERROR)  # it calls some parameters unknown, wrongly


def execute(
    job: Job, threads: int, abandoned: Callable[[], bool], scratch: Path | None
) -> JobResult:
    """Run the job in an empty folder, and return the files that it leaves there."""
    started = time.monotonic()
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        work = Path(folder)
        for name, content in job.inputs.items():
            files.write_whole(work / name, content)
        with kernel(
            ONE_THREAD | {"PSWARM_THREADS": str(threads), RUNNING: job.notebook.name}
        ) as manager:
            error = _other_code(job) or _run(job, work, manager, abandoned) or _other_code(job)
        left = {
            path.relative_to(work).as_posix(): path.read_bytes()
            for path in work.rglob("*")
            if path.is_file() and "__pycache__" not in path.relative_to(work).parts
        }
    for name, content in job.inputs.items():  # the book's own files need no second copy
        if not name.startswith("inputs/") and left.get(name) == content:
            del left[name]
    return JobResult(left, error, time.monotonic() - started)


def _other_code(job: Job) -> str:
    differs = "the pswarm code changed during the run, or the worker has another version of it"
    return differs if code_stamp() != job.code else ""


def _run(job: Job, work: Path, manager: Kernel, abandoned: Callable[[], bool]) -> str:
    finished = threading.Event()

    def guard() -> None:
        while not finished.wait(0.2):
            if abandoned():
                manager.kill()

    threading.Thread(target=guard, daemon=True).start()
    here = {"output_dir": "."} if "output_dir" in job.notebook.defaults else {}
    seen = [nbformat.reads(job.notebook.source, 4)]
    try:
        papermill.execute_notebook(
            seen[0],
            re.sub("([{}])", r"\1\1", str(work / NOTEBOOK)),  # papermill formats its paths
            parameters=job.parameters | here,
            kernel_name="python3",
            language="python",  # which a notebook in a text format need not state
            progress_bar=False,
            request_save_on_cell_execute=False,
            start_timeout=300,
            km=manager,
            engine_name="pswarm",
            keep=seen.append,
            resources={"metadata": {"path": str(work)}},
        )
    except papermill.PapermillExecutionError:  # raised for any error shown, even an expected one
        files.write_whole(work / NOTEBOOK, nbformat.writes(remove_error_markers(seen[-1])))
    except Exception as error:  # such as a kernel that died
        files.write_whole(work / NOTEBOOK, nbformat.writes(seen[-1]))
        return f"{type(error).__name__}: {error}"
    finally:
        finished.set()
    if failure := _failure(seen[-1]):
        return failure
    if (work / UNFINISHED).exists():
        return "it makes claims that no later page.finish() saves"
    return ""


def _failure(notebook: nbformat.NotebookNode) -> str:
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
