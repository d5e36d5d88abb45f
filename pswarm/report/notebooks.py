"""Using in one notebook what another one defines."""

import json
import linecache
import os
import re
import sys
from pathlib import Path
from types import ModuleType

from .book import RUNNING, book_root

TAG = "shared"
PACKED = "borrowed/{}.py"  # where a batch puts the code, so that a worker needs no book
CALL = re.compile(r"""\bborrow\(\s*["']([\w/-]+)["']""")


def shared_code(root: Path, name: str) -> str:
    """The code of those cells of a notebook that are tagged `shared`."""
    path = root / "book" / f"{name}.ipynb"
    if not path.is_file():
        raise ValueError(f"cannot borrow from {name!r}: there is no notebook {path}")
    cells = json.loads(path.read_text("utf-8"))["cells"]
    shared = [
        "".join(cell["source"])
        for cell in cells
        if cell["cell_type"] == "code" and TAG in cell["metadata"].get("tags", ())
    ]
    if not shared:
        raise ValueError(f"cannot borrow from {name!r}: none of its cells is tagged {TAG!r}")
    return "\n\n\n".join(shared) + "\n"


def packed(root: Path, code: str) -> dict[str, bytes]:
    """The shared cells that `code` borrows, directly or not, as files to send to a worker."""
    found: dict[str, bytes] = {}
    waiting = CALL.findall(code)
    while waiting:
        name = waiting.pop()
        if PACKED.format(name) not in found:
            shared = shared_code(root, name)
            found[PACKED.format(name)] = shared.encode()
            waiting += CALL.findall(shared)
    return found


def as_module(name: str, code: str) -> ModuleType:
    """Run some code as a module, whose lines a traceback can show."""
    module = ModuleType(f"<the shared cells of {name}>")
    linecache.cache[module.__name__] = len(code), None, code.splitlines(True), module.__name__
    sys.modules[module.__name__] = module  # a dataclass looks for its module there
    try:
        exec(compile(code, module.__name__, "exec"), vars(module))
    finally:
        del sys.modules[module.__name__]  # so that its functions are pickled by value, not by name
    return module


def _code(name: str) -> str:
    sent = Path(PACKED.format(name))
    if RUNNING in os.environ and sent.is_file():
        return sent.read_text("utf-8")
    for root in Path("../.."), Path():  # Jupyter starts in a chapter, and papermill anywhere
        if (root / "_toc.yml").is_file() and (root / "book" / f"{name}.ipynb").is_file():
            return shared_code(root, name)
    return shared_code(book_root(), name)


def borrow(name: str) -> ModuleType:
    """Run the cells tagged `shared` in a notebook such as "gradient/method", as a module.

    They come from the copy of the book in which you work, as last saved. A notebook that stands
    alone gets them from the installed book. They cannot use their notebook's page or parameters.
    """
    return as_module(name, _code(name))
