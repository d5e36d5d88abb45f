"""Executing a notebook on a Jupyter kernel of its own, which leaves nothing behind."""

import os
import tempfile
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop, run_sync
from nbformat import NotebookNode
from papermill.clientwrap import PapermillNotebookClient
from papermill.engines import NotebookExecutionManager

LONGEST_FOLDER = 90  # bytes; a socket's whole path may have 103 on macOS, and 107 on Linux


def _address(stack: ExitStack) -> dict[str, str]:
    """Sockets in a private folder with a short enough path, or else the loopback interface."""
    if os.name == "nt":
        return {}
    for parent in None, "/tmp", "/var/tmp":
        with suppress(OSError):
            folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="pswarm-", dir=parent))
            if len(os.fsencode(folder)) <= LONGEST_FOLDER:
                return {"transport": "ipc", "ip": f"{folder}/s", "connection_file": f"{folder}/k"}
    return {}


def run(
    notebook: NotebookNode, folder: Path, environment: dict[str, str], abandoned: Callable[[], bool]
) -> None:
    """Execute the notebook in place, with this very Python, as far as its first error.

    Unlike `papermill.execute_notebook`, this keeps the outputs if the kernel dies.
    The kernel is killed as soon as `abandoned` returns true.
    """
    finished = threading.Event()

    def watch() -> None:
        while not finished.wait(0.2):
            if abandoned() and (process := getattr(manager.provisioner, "process", None)):
                process.kill()

    with ExitStack() as stack:
        only_ours = KernelSpecManager(kernel_dirs=[])
        manager = AsyncKernelManager(kernel_spec_manager=only_ours, **_address(stack))
        timings = NotebookExecutionManager(notebook, progress_bar=False)
        client = PapermillNotebookClient(timings, km=manager, startup_timeout=300)
        threading.Thread(target=watch, daemon=True).start()
        try:
            timings.notebook_start()
            client.execute(cwd=str(folder), env=os.environ | environment)
        finally:  # nbclient leaves the cleaning up to whoever made the manager
            finished.set()
            timings.notebook_complete()
            with suppress(RuntimeError):  # it never started
                run_sync(manager.shutdown_kernel)(now=True)
            if client.kc:
                client.kc.stop_channels()
                client.kc.context.destroy(linger=0)
            manager.context.destroy(linger=0)
            ensure_event_loop().close()  # on Dask, each task gets a new one
