"""The book's notebooks, in reading order, and their parameters."""

import hashlib
import importlib.util
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..._common import checks
from ...report.book import PACKAGE
from ...report.notebooks import packed
from ...report.parameters import Rules, typed
from . import parameters_cell
from .toc import Contents

RUN_TAGS = ("parameters", "raises-exception", "skip-execution")


def code_stamp() -> str:
    """A digest of the library, without the copy of the book that a wheel adds."""
    digest = hashlib.sha256()
    found = (path for kind in ("py", "js", "css") for path in PACKAGE.rglob(f"*.{kind}"))
    for *folders, name in sorted(path.relative_to(PACKAGE).parts for path in found):
        is_module = all(map(str.isidentifier, [*folders, Path(name).stem]))  # and no editor's copy
        if is_module and "_book" not in folders:
            content = PACKAGE.joinpath(*folders, name).read_bytes()
            digest.update(name.encode() + content.replace(b"\r\n", b"\n"))
    return digest.hexdigest()


@dataclass(frozen=True)
class Notebook:
    name: str  # such as gradient/theory
    source: str  # as the text of an .ipynb file
    defaults: dict[str, object]
    root: str  # of its book; a Path could not be sent between Windows and Linux

    @property
    def chapter(self) -> str:
        return self.name.split("/")[0]

    @property
    def slow(self) -> bool:
        """Whether its metadata has ``"slow": true``, which asks to be started first."""
        return json.loads(self.source)["metadata"].get("slow", False)

    def code(self) -> list[tuple[str, list[str]]]:
        """Each code cell's text, and those of its tags that affect a run."""
        return [
            (
                "".join(cell["source"]),
                [t for t in cell["metadata"].get("tags", ()) if t in RUN_TAGS],
            )
            for cell in json.loads(self.source)["cells"]
            if cell["cell_type"] == "code"
        ]

    @property
    def rules(self) -> Rules:
        """The `RULES` for parameters in its chapter's module, if there are any."""
        module = f"pswarm.chapters.{self.chapter}"
        if "." in self.chapter or not importlib.util.find_spec(module):
            return Rules()
        return getattr(importlib.import_module(module), "RULES", Rules())

    def checked(self, name: str, value: object) -> Any:
        """A value from the command line or a sweep, as its rule or its default's type wants it."""
        default = self.defaults[name]
        example = default.example if isinstance(default, parameters_cell.Expression) else default
        return typed(name, value, example, self.rules)

    def companions(self) -> dict[str, bytes]:
        """The files that travel with it: its `data` folder, Python code, and what it borrows."""
        folder = Path(self.root, "book", self.name).parent
        code = [
            path
            for path in folder.rglob("*.py")
            if all(part.isidentifier() for part in path.parent.relative_to(folder).parts)
        ]  # which leaves out folders such as .ipynb_checkpoints
        found = filter(Path.is_file, sorted({*folder.glob("data/**/*"), *code}))
        beside = {path.relative_to(folder).as_posix(): path.read_bytes() for path in found}
        return beside | packed(Path(self.root), "\n".join(source for source, _ in self.code()))


def _read(name: str, source: str, root: Path) -> Notebook:
    cells = json.loads(source)["cells"]
    tagged = [cell for cell in cells if "parameters" in cell["metadata"].get("tags", ())]
    try:  # papermill puts its values after the first such cell, so a later one would undo them
        found = parameters_cell.read("".join(tagged[0]["source"])) if tagged else {}
    except SyntaxError as error:
        raise ValueError(f"{name}: parameters cell, line {error.lineno}: {error.msg}") from None
    return Notebook(name, source, found, str(root))


def notebooks(root: Path, wanted: list[str] | None = None) -> list[Notebook]:
    """All of them, or those in the chapters (or with the names) wanted."""
    contents = Contents(root)
    names = {page.removeprefix("book/"): page for page in contents.pages}
    if wanted:
        known = [name for name, page in names.items() if contents.is_notebook(page)]
        by_file = {contents.file(names[name]).removeprefix("book/"): name for name in known}
        wanted = [Path(each).as_posix().removeprefix("book/") for each in wanted]
        wanted = [by_file.get(each, each) for each in wanted]
        for each in wanted:
            if "/" in each:
                checks.choice("notebook", each, known)
            else:
                checks.choice("chapter", each, dict.fromkeys(k.split("/")[0] for k in known))
        names = {k: page for k, page in names.items() if k in wanted or k.split("/")[0] in wanted}
    sources = {name: contents.notebook(page) for name, page in names.items()}
    return [_read(name, source, root) for name, source in sources.items() if source]
