"""The pages that `_toc.yml` names, found and read with Jupyter Book's own parts."""

import glob
import posixpath
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import nbformat
import yaml
from jupyter_book.config import get_final_config
from myst_nb.core.config import NbParserConfig
from myst_nb.core.read import NbReader, create_nb_reader
from myst_parser.config.main import MdParserConfig
from sphinx.util.matching import get_matching_files, patfilter
from sphinx_external_toc.api import FileItem, GlobItem
from sphinx_external_toc.events import remove_suffix
from sphinx_external_toc.parsing import MalformedError, parse_toc_yaml


def is_injected(cell: Mapping[str, Any]) -> bool:
    """Whether papermill added this cell. One left from an earlier run is no part of the page."""
    return "injected-parameters" in cell["metadata"].get("tags", ())


class Entry(NamedTuple):
    file: str | None  # None if no file matches the entry
    part: str  # the caption under which it stands
    depth: int  # 0 for the root, and 1 for a chapter


class Contents:
    """A book's `pages`, such as book/gradient/theory, in reading order."""

    def __init__(self, root: Path) -> None:
        if not (root / "_toc.yml").is_file():
            raise ValueError(f"{root} holds no book: _toc.yml is missing")
        self._root = root
        try:
            self._site = parse_toc_yaml(root / "_toc.yml")
            self.config, _ = get_final_config(
                user_yaml=next(root.glob("_config.yml"), None),
                cli_config={"latex_individualpages": False},
                validate=False,
            )
        except (MalformedError, yaml.YAMLError) as error:
            raise ValueError(f"cannot read _toc.yml or _config.yml in {root}: {error}") from None
        self._markdown = MdParserConfig(enable_extensions=self.config["myst_enable_extensions"])
        self._formats = NbParserConfig(custom_formats=self.config.get("nb_custom_formats", {}))
        self._suffixes = [".ipynb", *self._formats.custom_formats, ".md", ".rst"]
        outside = [glob.escape(path.name) for path in root.iterdir() if path.name != "book"]
        excluded = [*outside, "**/.*", *self.config["exclude_patterns"]]
        found = get_matching_files(root, [f"book/**{end}" for end in self._suffixes], excluded)
        self._files = set(found)
        self.pages: dict[str, Entry] = {}
        self._add(self._site.root.docname, "", 0)

    def _add(self, name: str, part: str, depth: int) -> None:
        """Add a page and those below it, with globs expanded as sphinx-external-toc does."""
        page = remove_suffix(name, self._suffixes)
        spellings = name, *(name + end for end in self._suffixes)
        file = next((each for each in spellings if each in self._files), None)
        self.pages.setdefault(page, Entry(file, part, depth))
        every = sorted({remove_suffix(each, self._suffixes) for each in self._files} - {page})
        for tree in self._site[name].subtrees if name in self._site else ():
            children = []
            for item in tree.items:
                if isinstance(item, GlobItem):
                    children += [each for each in patfilter(every, item) if each not in self.pages]
                elif isinstance(item, FileItem):  # and not a URL
                    children.append(str(item))
            for child in reversed(children) if tree.reversed else children:
                self._add(child, part or tree.caption or "", depth + 1)

    def file(self, page: str) -> str:
        plain = posixpath.normpath(page.replace("\\", "/")).lstrip("/")
        if plain != page:
            raise ValueError(f"_toc.yml names {page}, which Jupyter Book finds only as {plain}")
        if not (file := self.pages[page].file):
            raise ValueError(
                f"_toc.yml names {page}, but book/ has no such page ({', '.join(self._suffixes)}), "
                "or _config.yml excludes it"
            )
        return file

    def _reader(self, page: str) -> tuple[NbReader | None, str]:
        """MyST-NB's reader for the page, or None if it is no notebook, and the page's text."""
        path = self._root / self.file(page)
        text = path.read_text("utf-8-sig", "replace")
        try:
            return create_nb_reader(str(path), self._markdown, self._formats, text), text
        except Exception as error:  # such as a reader that is not installed
            raise ValueError(f"cannot read {self.file(page)}: {error}") from None

    def is_notebook(self, page: str) -> bool:
        return bool(self.pages[page].file and self._reader(page)[0])

    def notebook(self, page: str) -> str | None:
        """The page as the text of an .ipynb file, whatever its format, if it is a notebook."""
        reader, text = self._reader(page)
        if reader is None:
            return None
        try:
            notebook = reader.read(text)
            notebook.cells = [cell for cell in notebook.cells if not is_injected(cell)]
            notebook.metadata.pop("papermill", None)
            for k, cell in enumerate(notebook.cells):
                if cell.get("id", "") not in text:  # the reader made it up, and would do so anew
                    cell.id = f"cell-{k}"
            return nbformat.writes(notebook)
        except Exception as error:  # each reader has its own
            raise ValueError(f"cannot read {self.file(page)}: {error}") from None
