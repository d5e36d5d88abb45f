"""What differs on Windows and in containers, imitated here."""

import io
import os
import subprocess
import sys
import threading
from types import SimpleNamespace

import psutil
import pytest

from pswarm._common import checks
from pswarm._driver.arguments import count_workers
from pswarm.engine.parallel import workers


def test_a_worker_ends_with_its_parent_where_it_keeps_the_parents_id(monkeypatch):
    parent = subprocess.Popen([sys.executable, "-S", "-c", "input()"], stdin=subprocess.PIPE)
    ended = threading.Event()
    windows = SimpleNamespace(name="nt", getppid=lambda: parent.pid, _exit=lambda _: ended.set())
    monkeypatch.setattr(workers, "os", windows)
    threading.Thread(target=workers._end_with, args=[parent.pid], daemon=True).start()
    too_soon = ended.wait(0.3)
    parent.communicate(b"\n")
    assert not too_soon and ended.wait(120)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has cgroups")
@pytest.mark.parametrize(("quota", "cores"), [("max", 48), ("300000", 3), ("50000", 1)])
def test_every_core_means_a_containers_quota(monkeypatch, quota, cores):
    from loky.backend import context

    for name in "PSWARM_THREADS", "LOKY_MAX_CPU_COUNT":
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(48)))
    monkeypatch.setattr(os.path, "exists", lambda path: path == "/sys/fs/cgroup/cpu.max")
    monkeypatch.setattr(context, "open", lambda _: io.StringIO(f"{quota} 100000"), raising=False)
    assert count_workers(-1) == cores


def test_the_memory_check_knows_the_machine_without_sysconf(monkeypatch):
    monkeypatch.delattr(os, "sysconf", raising=False)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=128 * 2**30))
    checks.fits_memory("60 GiB", 60 * 2**27)
    with pytest.raises(ValueError, match="more than half of this machine's 128 GiB"):
        checks.fits_memory("70 GiB", 70 * 2**27)
