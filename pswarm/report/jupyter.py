"""Support for interactive use in Jupyter: re-run cells, progress and changed parameters."""

import time
from collections.abc import Mapping
from copy import deepcopy
from typing import Any

from IPython.core.getipython import get_ipython
from IPython.display import HTML, DisplayHandle, Markdown, display

from .text import escape


def _request() -> dict[str, Any]:
    """The message that asked the kernel to run this cell. It is empty outside a kernel."""
    return getattr(get_ipython(), "get_parent", dict)() or {}


def is_live() -> bool:
    """Whether a person is running this cell. Editors send a cell's id; papermill does not."""
    return "cellId" in _request().get("metadata", {})


def _cell_and_run() -> tuple[str, str]:
    """The cell being run, and this run of it. Both are empty outside a notebook."""
    if not (request := _request()):
        return "", ""
    cell = request["metadata"].get("cellId") or request["content"].get("code", "")
    return cell, request["header"]["msg_id"]


class UniqueNames:
    """Names that must be unique on a page, except that a cell may be run again."""

    def __init__(self) -> None:
        self._owners: dict[str, tuple[str, str]] = {}

    def take(self, name: str) -> bool:
        """Reserve a name. Return False if another cell, or this run of this one, has it."""
        cell, run = _cell_and_run()
        if name in self._owners and (self._owners[name][0] != cell or self._owners[name][1] == run):
            return False
        self._owners[name] = cell, run
        return True


class Session:
    """A status line for long cells, and a notice when a parameter changes under an open page."""

    def __init__(self) -> None:
        self._line: DisplayHandle | None = None
        self._shown_at = 0.0
        self._given: dict[str, object] = {}

    def watch(self, given: Mapping[str, object]) -> None:
        if not is_live():
            return
        shell: Any = get_ipython()
        self._given = {k: deepcopy(v) for k, v in given.items() if shell.user_ns.get(k, self) is v}
        shell.events.register("post_run_cell", self._after_cell)  # IPython ignores a repeat

    def status(self, words: str, done: int = 0, total: int = 0) -> None:
        if not is_live() or (self._line and time.monotonic() < self._shown_at + 0.2):
            return
        bar = f'<progress value="{done}" max="{total}">' if total else "<progress>"
        line = HTML(f"{bar}</progress> <small>{escape(words)}</small>")
        if self._line:
            self._line.update(line)
        else:
            self._line = display(line, display_id=True)
        self._shown_at = time.monotonic()

    def _after_cell(self, result: object) -> None:
        if self._line:
            self._line.update(HTML(""))
            self._line = None
        shell: Any = get_ipython()
        stale = [
            f"`{name} = {value!r}`"
            for name, value in self._given.items()
            if repr(shell.user_ns.get(name)) != repr(value)
        ]
        if stale:
            advice = "To use the new value, run the cell that makes the `Page`, and all below it."
            display(Markdown(f"**This page still uses {' and '.join(stale)}.** {advice}"))


SESSION = Session()
