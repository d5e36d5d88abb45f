"""A Jupyter kernel for one notebook, which leaves nothing behind."""

import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress

from jupyter_client.client import KernelClient
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop, run_sync

LONGEST_FOLDER = 90  # bytes; a socket's whole path may have 103 on macOS, and 107 on Linux


class Kernel(AsyncKernelManager):
    """Starts this very Python, with extra environment variables."""

    extra: Mapping[str, str]
    clients: list[KernelClient]

    async def start_kernel(self, **options: object) -> None:  # type: ignore[override]
        await super().start_kernel(
            **options | {"env": os.environ | {"PSWARM_QUIET": "1", **self.extra}}
        )

    def client(self, **options: object) -> KernelClient:  # type: ignore[override]
        self.clients.append(super().client(**options))
        return self.clients[-1]

    def kill(self) -> None:
        if process := getattr(self.provisioner, "process", None):
            process.kill()

    def close(self) -> None:
        """nbclient leaves all this to whoever made the manager."""
        with suppress(RuntimeError):  # it never started
            run_sync(self.shutdown_kernel)(now=True)
        for client in self.clients:
            client.stop_channels()
            client.context.destroy(linger=0)
        self.context.destroy(linger=0)
        ensure_event_loop().close()  # on Dask, each task gets a new one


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


@contextmanager
def kernel(environment: Mapping[str, str]) -> Iterator[Kernel]:
    with ExitStack() as stack:
        manager = Kernel(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **_address(stack))
        manager.extra = environment
        manager.clients = []
        stack.callback(manager.close)
        yield manager
