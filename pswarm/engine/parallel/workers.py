"""Starting worker processes that can run the user's code as the caller would."""

import gc
import importlib.metadata
import io
import multiprocessing
import os
import pickle
import signal
import sys
import sysconfig
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING

import cloudpickle
import numpy as np

if TYPE_CHECKING:
    from loky import ProcessPoolExecutor

THREADED_LIBRARIES = ("libgomp", "libomp", "libiomp", "libtbb")  # three OpenMPs, and TBB
THREADED_PACKAGES = ("duckdb", "jax", "onnxruntime", "polars", "tensorflow", "torch")

_sending = threading.Lock()  # guards cloudpickle's global list of modules to pickle by value
_unpacked = False  # on a worker: whether it could unpickle all that was sent to it


def executor(
    workers: int, initializer: Callable[..., None], initargs: tuple[object, ...] = ()
) -> "ProcessPoolExecutor":
    """A loky executor, each of whose processes first calls ``initializer(*initargs)``.

    Put the user's code in `initargs`, and let the tasks find it where `initializer` left it. Only a
    fork has all of the caller's state, so the processes are forked where that is safe. Elsewhere
    they are fresh, and the code is sent to them if it can be. They ignore Ctrl-C, and end if the
    caller dies.

    End with `shutdown()`. Add `kill_workers=True` only to abandon tasks that are under way.
    """
    from loky import ProcessPoolExecutor

    if multiprocessing.current_process().daemon:
        raise ValueError(
            f"workers={workers} cannot start processes inside a daemonic one, such as a worker of "
            "multiprocessing.Pool or Dask. Use workers=1 here"
        )
    start = (os.getpid(), initializer, initargs)
    can_fork = _may_fork()
    if not can_fork or _fork_may_hang():
        pool = _spawned_pool(workers, start)
        if pool is not None:
            return pool
    for file in _text_files():  # or each fork would write again what is waiting in them
        file.flush()
    context = multiprocessing.get_context("fork") if can_fork else None
    return ProcessPoolExecutor(workers, context=context, initializer=_start, initargs=start)


def _may_fork() -> bool:
    """Not on macOS or Windows, nor against the start method that the user has chosen."""
    default = multiprocessing.get_all_start_methods()[0]  # on Linux, "forkserver" from Python 3.14
    method = multiprocessing.get_start_method(allow_none=True) or default
    return method == "fork" or method == default == "forkserver"


def _fork_may_hang() -> bool:
    """Whether a library is loaded whose thread pool would deadlock in a forked process."""
    if not sys.modules.keys().isdisjoint(THREADED_PACKAGES):
        return True
    try:
        loaded = Path("/proc/self/maps").read_text(errors="replace")
    except OSError:
        return True
    return any(f"/{name}" in loaded for name in THREADED_LIBRARIES)


def _spawned_pool(workers: int, start: tuple[object, ...]) -> "ProcessPoolExecutor | None":
    """A pool of new interpreters, or None if `start` cannot be pickled with all its state."""
    from loky import BrokenProcessPool, ProcessPoolExecutor

    own = _user_modules()
    if pickled := _pack((start, np.geterr(), warnings.filters), own):
        pool = ProcessPoolExecutor(workers, initializer=_unpack, initargs=(pickled, own))
        with ExitStack() as on_failure, suppress(BrokenProcessPool):
            on_failure.callback(pool.shutdown, kill_workers=True)
            if pool.submit(_has_unpacked).result():
                on_failure.pop_all()
                return pool
            pool.shutdown()
    return None


def _text_files() -> Iterator[io.TextIOWrapper]:
    """The plain text files that this process has open for writing, standard output among them."""
    for each in gc.get_objects():
        if type(each) is io.TextIOWrapper:
            with suppress(ValueError):  # it is closed
                if type(each.buffer) is io.BufferedWriter and each.writable():
                    yield each


def _user_modules() -> list[str]:
    """The user's modules that have been imported, as against Python's and installed ones."""
    installed = {Path(str(each.locate_file(""))) for each in importlib.metadata.distributions()}
    installed.add(Path(sysconfig.get_path("stdlib")))
    own = []
    for name, module in sys.modules.copy().items():
        if "." in name or name in sys.stdlib_module_names or name in ("__main__", "pswarm"):
            continue
        if spec := getattr(module, "__spec__", None):
            places = spec.submodule_search_locations or [spec.origin]
            homes = {Path(place).parent for place in places if place and os.path.exists(place)}
            if homes and not homes & installed and module.__name__ == name:
                own.append(name)
    return own


def _pack(contents: object, own: list[str]) -> bytes | None:
    """Pickle the user's modules by value, since importing them again would lose their state."""
    with _sending, ExitStack() as stack:
        for name in set(own) - cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(sys.modules[name])
            stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
        try:
            return cloudpickle.dumps(contents)
        except Exception:  # such as a lock, an open file or a connection
            return None


def _unpack(pickled: bytes, own: list[str]) -> None:
    global _unpacked
    before = set(sys.modules)
    try:
        start, float_errors, filters = pickle.loads(pickled)
    except Exception:
        return
    if set(own) & (set(sys.modules) - before):  # a module was imported afresh, without its state
        return
    np.seterr(**float_errors)
    warnings.resetwarnings()
    warnings.filters.extend(filters)  # type: ignore[attr-defined]
    _start(*start)
    _unpacked = True


def _has_unpacked() -> bool:
    return _unpacked


def _start(parent: int, initializer: Callable[..., None], initargs: tuple[object, ...]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to act on
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    for file in _text_files():  # whole lines, and none held back at the end
        file.reconfigure(line_buffering=True)
    if isinstance(sys.stdout, io.TextIOWrapper):  # even if Python was told not to buffer it
        sys.stdout.reconfigure(line_buffering=True, write_through=False)
    gc.freeze()  # the parent's garbage is for the parent to finalise
    initializer(*initargs)


def _end_with(parent: int) -> None:
    """End this process when its parent dies."""
    if os.name == "nt":  # where an orphan keeps the id of its dead parent
        import psutil

        with suppress(psutil.NoSuchProcess):
            psutil.Process(parent).wait()
    else:
        while os.getppid() == parent:
            time.sleep(0.2)
    os._exit(1)
