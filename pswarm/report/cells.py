"""Telling a cell that is run again from a name that is used twice."""

from typing import Any

from IPython.core.getipython import get_ipython


def _current() -> tuple[str, str]:
    """The cell being run, and this run of it. Both are empty outside a notebook."""
    request: dict[str, Any] = getattr(get_ipython(), "get_parent", dict)()
    if not request:
        return "", ""
    cell = request["metadata"].get("cellId") or request["content"].get("code", "")
    return cell, request["header"]["msg_id"]


class Names:
    """Names that may each be given once, or again by the cell that first gave them."""

    def __init__(self) -> None:
        self._owners: dict[str, tuple[str, str]] = {}

    def take(self, name: str) -> bool:
        cell, run = _current()
        if name in self._owners and (self._owners[name][0] != cell or self._owners[name][1] == run):
            return False
        self._owners[name] = cell, run
        return True
