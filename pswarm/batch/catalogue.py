"""The book's notebooks, in reading order, and their parameters."""

import ast
import hashlib
import importlib.util
import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import yaml

from ..engine import checks
from ..report.book import PACKAGE
from ..report.notebooks import packed
from ..report.parameters import Rules

RUN_TAGS = ("parameters", "raises-exception", "skip-execution")


def code_stamp() -> str:
    """A digest of the library."""
    digest = hashlib.sha256()
    for path in sorted(path for kind in ("py", "js", "css") for path in PACKAGE.rglob(f"*.{kind}")):
        digest.update(path.name.encode() + path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


@dataclass(frozen=True)
class Notebook:
    name: str  # such as gradient/theory
    source: str
    defaults: dict[str, object]
    root: Path  # of its book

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

    def rules(self) -> Rules:
        """Those of its chapter's module, if it has any."""
        module = f"pswarm.chapters.{self.chapter}"
        if "." in self.chapter or not importlib.util.find_spec(module):
            return Rules()
        return getattr(importlib.import_module(module), "RULES", Rules())

    def companions(self) -> dict[str, bytes]:
        """The files that travel with it: its `data` folder, Python code, and what it borrows."""
        folder = (self.root / "book" / self.name).parent
        code = [
            path
            for path in folder.rglob("*.py")
            if all(part.isidentifier() for part in path.parent.relative_to(folder).parts)
        ]  # which leaves out folders such as .ipynb_checkpoints
        found = filter(Path.is_file, sorted({*folder.glob("data/**/*"), *code}))
        beside = {path.relative_to(folder).as_posix(): path.read_bytes() for path in found}
        return beside | packed(self.root, "\n".join(source for source, _ in self.code()))


def _pages(entry: object) -> Iterator[str]:
    if isinstance(entry, dict):
        yield from (entry[key] for key in ("root", "file") if key in entry)
        entry = list(entry.values())
    if isinstance(entry, list):
        for part in entry:
            yield from _pages(part)


def pages(root: Path) -> list[str]:
    """Every page of the book, in reading order."""
    return list(_pages(yaml.safe_load((root / "_toc.yml").read_text(encoding="utf-8"))))


def _read(name: str, path: Path, root: Path) -> Notebook:
    source = path.read_text(encoding="utf-8")
    defaults = {}
    for cell in json.loads(source)["cells"]:
        if "parameters" in cell["metadata"].get("tags", ()):
            for line in ast.parse("".join(cell["source"])).body:
                if isinstance(line, ast.Assign):
                    defaults[ast.unparse(line.targets[0])] = ast.literal_eval(line.value)
    return Notebook(name, source, defaults, root)


def notebooks(root: Path, wanted: list[str] | None = None) -> list[Notebook]:
    """All of them, or those in the chapters (or with the names) wanted."""
    if not (root / "_toc.yml").is_file():
        raise ValueError(f"{root} holds no book: _toc.yml is missing")
    paths = {page.removeprefix("book/"): root / f"{page}.ipynb" for page in pages(root)}
    found = [_read(name, path, root) for name, path in paths.items() if path.exists()]
    if not wanted:
        return found
    names = [w.removeprefix("book/").removesuffix(".ipynb").rstrip("/") for w in wanted]
    for name in names:
        if "/" in name:
            checks.choice("notebook", name, [each.name for each in found])
        else:
            checks.choice("chapter", name, dict.fromkeys(each.chapter for each in found))
    return [each for each in found if each.chapter in names or each.name in names]
