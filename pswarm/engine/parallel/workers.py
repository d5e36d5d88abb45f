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

import numpy as np

if TYPE_CHECKING:
    from loky import ProcessPoolExecutor

THREADED_LIBRARIES = ("libgomp", "libomp", "libiomp", "libtbb")  # OpenMP, in three makes, and TBB
THREADED_PACKAGES = ("duckdb", "jax", "onnxruntime", "polars", "tensorflow", "torch")

_sending = threading.Lock()  # cloudpickle has one list of the modules that it copies
_arrived = False  # on a worker: whether all that was sent to it could be unpacked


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
        pool = _fresh(workers, start)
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
    """Whether a library is loaded whose threads a fork would wait for in vain."""
    if not sys.modules.keys().isdisjoint(THREADED_PACKAGES):
        return True
    try:
        loaded = Path("/proc/self/maps").read_text(errors="replace")
    except OSError:
        return True
    return any(f"/{name}" in loaded for name in THREADED_LIBRARIES)


def _fresh(workers: int, start: tuple[object, ...]) -> "ProcessPoolExecutor | None":
    """Fresh processes, or None if `start` cannot be sent to them whole."""
    from loky import BrokenProcessPool, ProcessPoolExecutor

    own = _own_modules()
    if parcel := _pack((start, np.geterr(), warnings.filters), own):
        pool = ProcessPoolExecutor(workers, initializer=_unpack, initargs=(parcel, own))
        with ExitStack() as unless_it_arrives, suppress(BrokenProcessPool):
            unless_it_arrives.callback(pool.shutdown, kill_workers=True)
            if pool.submit(_has_arrived).result():
                unless_it_arrives.pop_all()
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


def _own_modules() -> list[str]:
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
    """The user's modules are copied: importing them again would lose what was set in them since."""
    import cloudpickle

    with _sending, ExitStack() as stack:
        for name in set(own) - cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(sys.modules[name])
            stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
        try:
            return cloudpickle.dumps(contents)
        except Exception:  # such as a lock, an open file or a connection
            return None


def _unpack(parcel: bytes, own: list[str]) -> None:
    global _arrived
    before = set(sys.modules)
    try:
        start, float_errors, filters = pickle.loads(parcel)
    except Exception:
        return
    if set(own) & (set(sys.modules) - before):  # some part went by name, and so without its state
        return
    np.seterr(**float_errors)
    warnings.resetwarnings()
    warnings.filters.extend(filters)  # type: ignore[attr-defined]
    _start(*start)
    _arrived = True


def _has_arrived() -> bool:
    return _arrived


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
    if os.name == "nt":  # where an orphan keeps the id of its dead parent
        import psutil

        with suppress(psutil.NoSuchProcess):
            psutil.Process(parent).wait()
    else:
        while os.getppid() == parent:
            time.sleep(0.2)
    os._exit(1)
