"""Running the jobs that a store lacks, several at a time."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext

from ..._common.printing import printable
from ..._driver.arguments import count_workers
from ..planning.plan import Job
from .execute import JobResult, execute, execute_on_worker
from .store import Store


def say(message: str) -> None:
    print(printable(message), flush=True)


@contextmanager
def _on_dask(address: str, stop: threading.Event) -> Iterator[Callable[[Job], JobResult]]:
    """Connect to a scheduler, and give a function that runs a job on one of its workers."""
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("--scheduler needs Dask: install the 'dask' extra") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"cannot reach a Dask scheduler at {address}: {error}") from None

    def remote(job: Job) -> JobResult:
        try:
            future = client.submit(execute_on_worker, job, pure=False)
            while not future.done():
                if stop.wait(0.2):
                    return JobResult({}, "interrupted")
            return future.result()
        except Exception as error:  # such as a job that has outlived several workers
            return JobResult({}, f"{type(error).__name__}: {error}")

    with client:
        if not client.nthreads():
            say("The scheduler has no workers yet; waiting for one.")
        yield remote


def run(
    jobs: list[Job], store: Store, at_once: int | None = None, scheduler: str | None = None
) -> dict[str, str]:
    """Run what is missing from a locked store. Returns the errors, by folder."""
    missing = [job for job in jobs if not store.has(job)]
    say(f"{len(jobs)} to reproduce: {len(jobs) - len(missing)} already done, {len(missing)} to run")
    if not missing:
        return {}
    missing.sort(key=lambda job: not job.notebook.slow)  # slow first, so that no core idles
    slots = min(len(missing), at_once or (256 if scheduler else count_workers(-1)))
    threads = max(1, count_workers(-1) // slots)
    stop, counting = threading.Event(), threading.Lock()
    ended: dict[str, str] = {}

    def work(job: Job) -> None:
        if stop.is_set():
            return
        store.retire(job.folder)
        result = remote(job) if remote else execute(job, threads, stop.is_set, store.scratch)
        if result.error and stop.is_set():
            return
        store.keep(job, result)
        with counting:
            ended[job.folder] = result.error
            state = "FAILED" if result.error else "done"
            say(f"[{len(ended)}/{len(missing)}] {state} {job.folder} ({result.seconds:.0f} s)")

    cluster = _on_dask(scheduler, stop) if scheduler else nullcontext()
    with cluster as remote, ThreadPoolExecutor(slots) as pool:
        try:
            list(pool.map(work, missing))
        finally:
            stop.set()
    return {folder: error for folder, error in ended.items() if error}
