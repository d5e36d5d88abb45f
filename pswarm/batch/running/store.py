"""The output folder: results appear whole, and are reused only for the very same job."""

import hashlib
import json
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from ..._common import files
from ..planning.plan import Job
from .execute import NOTEBOOK, JobResult

RECEIPT = "job.json"


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


class Store:
    """The results in the folder `out`. A `draft` also reuses one after a change of prose."""

    def __init__(self, out: Path, draft: bool = False) -> None:
        self.key = "computation" if draft else "fingerprint"
        self.out = out.expanduser().resolve()
        self.scratch = self.out / ".pswarm-scratch"

    @contextmanager
    def locked(self) -> Iterator["Store"]:
        """Hold the folder. The system frees the lock if the process dies."""
        if self.out.is_file():
            raise ValueError(f"the output folder {self.out} is a file")
        self.out.mkdir(parents=True, exist_ok=True)
        try:
            lock = FileLock(self.out / ".pswarm-lock").acquire(timeout=0)
        except Timeout:
            raise ValueError(f"another pswarm command is using {self.out}") from None
        with lock:
            shutil.rmtree(self.scratch, ignore_errors=True)
            self.scratch.mkdir(exist_ok=True)
            try:
                yield self
            finally:
                shutil.rmtree(self.scratch, ignore_errors=True)

    def clear(self, pattern: str) -> None:
        """Delete the results in the folders that match. The store must be locked."""
        for folder in self.out.glob(pattern):
            if folder.is_dir() and folder != self.scratch:
                shutil.rmtree(folder)

    def has(self, job: Job) -> bool:
        folder = self.out / job.folder
        try:
            receipt = json.loads((folder / RECEIPT).read_bytes())
            return receipt[self.key] == getattr(job, self.key) and all(
                _checksum((folder / name).read_bytes()) == checksum
                for name, checksum in receipt["files"].items()
            )
        except (OSError, ValueError, KeyError, TypeError):
            return False

    def retire(self, name: str) -> None:
        """Move an outdated folder out of the way, without losing it."""
        if (old := self.out / name).exists():
            shelf = self.out / "superseded" / name
            shelf.mkdir(parents=True, exist_ok=True)
            taken = [int(each.name) for each in shelf.iterdir() if each.name.isdecimal()]
            old.rename(shelf / str(max(taken, default=0) + 1))

    def failure(self, job: Job) -> Path:
        return self.out / "failed" / f"{job.folder}.ipynb"

    def keep(self, job: Job, result: JobResult) -> None:
        self.failure(job).unlink(missing_ok=True)
        if result.error:
            if NOTEBOOK in result.files:
                files.write_whole(self.failure(job), result.files[NOTEBOOK])
            return
        draft = Path(tempfile.mkdtemp(dir=self.scratch)) / "results"
        for name, content in result.files.items():
            if not (draft / name).resolve().is_relative_to(draft):
                raise ValueError(f"a worker returned a file outside its folder: {name}")
            files.write_whole(draft / name, content)
        receipt = {
            "fingerprint": job.fingerprint,
            "computation": job.computation,
            "seconds": round(result.seconds, 1),
            "files": {name: _checksum(content) for name, content in result.files.items()},
        }
        files.write_whole(draft / RECEIPT, json.dumps(receipt, indent=1))
        (self.out / job.folder).parent.mkdir(parents=True, exist_ok=True)
        draft.rename(self.out / job.folder)
