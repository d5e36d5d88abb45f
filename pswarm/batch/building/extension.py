"""The book's Sphinx extension: it runs the notebooks, and gathers their verdicts."""

import glob
import html
import json
import os
import re
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from docutils import nodes
from nbformat.v4 import new_markdown_cell, new_notebook
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import SphinxError
from sphinx.util.docutils import SphinxDirective, SphinxRole

from ...report import results
from ...report.output import FITS_A_PHONE
from ..planning import catalogue, plan
from ..planning.toc import Contents, is_injected
from ..running import runner
from ..running.execute import NOTEBOOK
from ..running.store import Store
from . import quoted_results
from .directives import Directives
from .html_from_run import RUN

BUILDERS = ("html", "dirhtml", "singlehtml", "linkcheck")
DRAFT = "PSWARM_DRAFT"  # set this to reuse the last build's results where the code is the same
GLUED = r"{glue:text}`[^`]*::|{glue}[^\n]*\n:doc:"  # from a notebook, into another page
OUTDATED = (
    "```{warning}\nThe numbers on this page come from your run, but its words were written for "
    "the default run, and some may not hold.\n```"
)
_run = SimpleNamespace()  # what `_execute` found, for the rest of the build


class Placeholder(nodes.General, nodes.Inline, nodes.Element):
    """Stands for a directive or role until every page is read, and so can be linked to."""


class Directive(SphinxDirective):
    optional_arguments, has_content = 1, True

    def run(self) -> list[nodes.Node]:
        return [Placeholder(kind=self.name, key=" ".join([*self.arguments, *self.content]))]


class Role(SphinxRole):
    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        return [Placeholder(kind=self.name, key=self.text)], []


class MisplacedCodeCell(Directive):
    def run(self) -> list[nodes.Node]:
        raise SphinxError(
            f"{self.get_location()}: this code-cell would not be run. It must not be nested, and "
            "its file must begin with a notebook's front matter, such as 'file_format: mystnb'"
        )


def _choose_files(app: Sphinx, config: Config) -> None:
    """Sphinx reads the files of the contents and no others, so it shows just what is run."""
    try:
        contents = Contents(Path(app.srcdir))
        config.include_patterns = [glob.escape(contents.file(page)) for page in contents.pages]
    except ValueError as error:
        raise SphinxError(str(error)) from None


def _execute(app: Sphinx) -> None:
    """Find the executed notebooks: those that `pswarm reproduce` names, or else run them all."""
    if app.builder.name not in BUILDERS:
        raise SphinxError(
            f"the {app.builder.name} builder would lose the book's tables, verdicts and live "
            "figures. For a PDF, run `make pdf`."
        )
    notebooks = catalogue.notebooks(Path(app.srcdir))
    _run.sources = {f"book/{each.name}": each.source for each in notebooks}
    if RUN in os.environ:
        folders = json.loads(os.environ[RUN])
    else:
        draft = bool(os.environ.get(DRAFT))
        store, jobs = Store(Path(app.outdir).parent / "run", draft), plan.jobs(notebooks)
        held = ExitStack()  # until the pages, which are read from the store, have been written
        app.connect("build-finished", lambda *_: held.close())
        try:
            held.enter_context(store.locked())
        except ValueError as error:
            raise SphinxError(str(error)) from None
        store.clear("superseded" if draft else "*")
        errors = runner.run(jobs, store)
        if errors:
            raise SphinxError("\n".join(f"{name} failed in {why}" for name, why in errors.items()))
        folders = {job.notebook.name: store.out / job.folder for job in jobs}
    _run.folders = folders
    _run.incomplete = {each.chapter for each in notebooks if each.name not in folders}
    found = (Path(folders[each.name], "results.json") for each in notebooks if each.name in folders)
    _run.records = {r["notebook"]: r for r in map(results.read, filter(Path.exists, found))}
    _run.contradicted = {name.split("/")[0] for name, r in _run.records.items() if r.get("unmet")}
    if clash := results.repeated_ids(_run.records.values()):
        raise SphinxError(clash)
    if RUN not in os.environ and (untrue := quoted_results.untrue(Path(app.srcdir), _run.records)):
        raise SphinxError("\n".join(["These sentences disagree with the results:", *untrue]))


def _remove_dropped_pages(app: Sphinx, error: Exception | None) -> None:
    """Sphinx keeps the HTML of a page that has left the contents, and it would be published."""
    if app.builder.name == "html" and not error:
        for path in Path(app.outdir).glob("book/**/*.html"):
            if path.relative_to(app.outdir).with_suffix("").as_posix() not in app.env.found_docs:
                path.unlink()


def _prepare_source(app: Sphinx, page: str, source: list[str]) -> None:
    """Give a notebook its outputs, or swap a page that lacks its numbers for a notice."""
    app.env.note_reread()  # any page may depend on a change in pswarm, which Sphinx cannot see
    name = page.removeprefix("book/")
    chapter = name.split("/")[0]
    if page in _run.sources:  # whatever its file's format, MyST-NB is now given JSON
        source[0] = _run.sources[page]
        formats = app.env.mystnb_config.custom_formats  # type: ignore[attr-defined]
        formats[str(app.env.doc2path(page))] = "nbformat.reads", {"as_version": 4}, False
    if name in _run.folders:
        executed = json.loads(Path(_run.folders[name], NOTEBOOK).read_bytes())
        source[0] = json.dumps(_with_outputs(json.loads(source[0]), executed))
    elif page in _run.sources:
        cells = json.loads(source[0])["cells"]
        words = "\n".join("".join(c["source"]) for c in cells if c["cell_type"] == "markdown")
        source[0] = json.dumps(new_notebook(cells=[new_markdown_cell(_notice(words))]))
    elif chapter in _run.incomplete and re.search(GLUED, source[0]):
        source[0] = _notice(source[0])
    elif chapter in _run.contradicted and re.search(GLUED, source[0]):
        source[0] = re.sub(r"^# .*\n", rf"\g<0>\n{OUTDATED}\n", source[0], count=1, flags=re.M)
    source[0] = quoted_results.refreshed(source[0], _run.records)


def _with_outputs(notebook: dict[str, Any], executed: dict[str, Any]) -> dict[str, Any]:
    """The notebook's present prose and tags, around the outputs of a run of the same code."""
    ran = [cell for cell in executed["cells"] if cell["cell_type"] == "code"]
    injected = [cell for cell in ran if is_injected(cell)]
    given = executed["metadata"]["papermill"]["parameters"].keys()
    outputs, cells = (cell for cell in ran if cell not in injected), []
    for cell in notebook["cells"]:
        shown = {"outputs": next(outputs)["outputs"]} if cell["cell_type"] == "code" else {}
        cells.append(_with_warnings(cell | shown))
        if "parameters" in cell["metadata"].get("tags", ()) and given - {"output_dir"}:
            cells += injected
    executed["metadata"].pop("source_map", None)  # a text format's line for each cell, as it was
    return executed | {"cells": _join_hidden_cells(cells)}


def _with_warnings(cell: dict[str, Any]) -> dict[str, Any]:
    """A cell that the book leaves out still shows that a sentence no longer holds."""
    warnings = [each for each in cell.get("outputs", ()) if "pswarm-warning" in str(each)]
    if warnings and "remove-cell" in cell["metadata"].get("tags", ()):
        return cell | {"outputs": warnings, "metadata": {"tags": ["remove-input"]}}
    return cell


def _join_hidden_cells(cells: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Join neighbours whose code is folded, so that one click shows it all."""
    joined: list[dict[str, Any]] = []
    for cell in cells:
        pair = [*joined[-1:], cell]
        folded = [each for each in pair if "hide-input" in each["metadata"].get("tags", ())]
        if len(folded) == 2 and not joined[-1]["outputs"]:
            source = "\n\n".join("".join(each["source"]) for each in pair)
            joined[-1] = cell | {"source": source}
        else:
            joined.append(cell)
    return joined


def _notice(text: str) -> str:
    """What replaces a page whose results are missing: its title, and a sentence to say so."""
    title = re.search(r"(?s).*?^#[^\n]*|[^\n]*", text, re.M)  # with any label above it
    return f"{title and title[0]}\n\nThis page needs a notebook that was not part of this run."


def _fill_placeholders(app: Sphinx, tree: nodes.document, page: str) -> None:
    placeholders = list(tree.findall(Placeholder))
    directives = Directives(app, page, _run.records, _run.incomplete) if placeholders else None
    for node in placeholders:
        content = getattr(directives, node["kind"])(node["key"])
        node.replace_self(nodes.raw("", content, format="html"))


def _frame_images(app: Sphinx, tree: nodes.document, page: str) -> None:
    """Use each figure's caption as its alternative text, and let it scroll on a phone."""
    for image in list(tree.findall(nodes.image)):
        after = image.next_node(nodes.raw, descend=False, siblings=True)
        if after is not None and "pswarm-caption" in after.astext():
            image["alt"] = html.unescape(re.sub("<[^>]*>", "", after.astext()))
            frame = nodes.container(classes=["pswarm-figure"])
            if int(image.get("width", 0)) > FITS_A_PHONE:
                frame["classes"].append("wide")
            image.parent.replace(image, frame)
            frame.append(image)


def _drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Jupyter Book adds Thebe's script twice, which is an error, and the book does not use it."""
    scripts = context["script_files"]
    scripts[:] = [s for s in scripts if "thebe" not in f"{s.filename} {s.attributes}".lower()]


def setup(app: Sphinx) -> dict[str, Any]:
    app.setup_extension("sphinx.ext.githubpages")  # for .nojekyll, or Pages would drop _static
    app.add_css_file("book.css")
    app.add_node(Placeholder)
    for name in "scorecard", "verdicts", "findings", "answers", "swarm":
        app.add_directive(name, Directive)
    for name in "verdict", "badge":
        app.add_role(name, Role())
    app.add_directive("code-cell", MisplacedCodeCell, override=True)
    app.connect("config-inited", _choose_files)
    app.connect("builder-inited", _execute)
    app.connect("source-read", _prepare_source)
    app.connect("build-finished", _remove_dropped_pages)
    app.connect("doctree-resolved", _fill_placeholders)
    app.connect("doctree-resolved", _frame_images)
    app.connect("html-page-context", _drop_thebe, priority=900)
    return {"parallel_read_safe": True, "env_version": 1}  # a new version discards Sphinx's cache
