"""Every name of pswarm's that the guide's code uses is on the API page."""

import ast
import inspect
import json
import pkgutil
import re
from contextlib import suppress

import pytest

from pswarm.report.book import book_root

GUIDE = book_root() / "book/guide"
API = (GUIDE / "api.md").read_text("utf-8")
DIRECTIVE = re.compile(r"^\.\. auto\w+:: ([\w.]+).*\n((?:   :.*\n)*)", re.M)
SENTENCE = re.compile(r"^`(pswarm[\w.]*)` (?:holds|has|maps) (.*)", re.M)
MADE_BY_THE_READER = re.compile(r"RandomInertia|my_paper")


def lookup(name):
    """The object itself, since one may go by several names."""
    owner, _, last = name.rpartition(".")
    with suppress(AttributeError):
        return inspect.getattr_static(pkgutil.resolve_name(owner or name), last)
    return pkgutil.resolve_name(name)


def listed():
    """The names that the page shows. Unless asked, autodoc omits a member with no docstring."""
    for name, options in DIRECTIVE.findall(API):
        yield name
        if members := re.search(":members:(.*)", options):
            for each in re.findall(r"\w+", members[1]) or dir(pkgutil.resolve_name(name)):
                with suppress(AttributeError, ImportError):
                    if ":undoc-members:" in options or lookup(f"{name}.{each}").__doc__:
                        yield f"{name}.{each}"
    for name, rest in SENTENCE.findall(API):
        yield name
        members = re.findall(r"`(\w+)", rest)
        yield from (f"{name}.{each}" for each in members if hasattr(lookup(name), each))


def code(page):
    text = page.read_text("utf-8")
    if page.suffix == ".md":
        return "\n".join(re.findall(r"^```python\n(.*?)^```", text, re.M | re.S))
    cells = json.loads(text)["cells"]
    return "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")


def used(source):
    """The names imported from pswarm, and the attributes taken of them and of their instances."""
    nodes, known = list(ast.walk(ast.parse(source))), {}

    def dotted(node):
        if isinstance(node, ast.Attribute) and (owner := dotted(node.value)):
            with suppress(AttributeError, ImportError):  # such as an attribute set in __init__
                if inspect.ismodule(found := lookup(owner)) or hasattr(found, node.attr):
                    return f"{owner}.{node.attr}"
        return known.get(node.id) if isinstance(node, ast.Name) else None

    for node in nodes:
        if isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                name = f"{node.module}.{alias.name}" if hasattr(node, "module") else alias.name
                if name.startswith("pswarm") and not MADE_BY_THE_READER.search(name):
                    known[alias.asname or alias.name] = name
    for node in nodes:
        match node:
            case ast.Assign([ast.Name(variable)], ast.Call(maker)):
                if (name := dotted(maker)) and inspect.isclass(lookup(name)):
                    known[variable] = name
    names = {*known.values(), *filter(None, map(dotted, nodes))}
    return {name for name in names if not inspect.ismodule(lookup(name))}


def missing(source):
    shown = [lookup(name) for name in listed()]
    return sorted(name for name in used(source) if not any(lookup(name) is it for it in shown))


@pytest.mark.parametrize(
    "page", sorted([*GUIDE.glob("*.md"), *GUIDE.glob("*.ipynb")]), ids=lambda page: page.name
)
def test_the_api_page_has_every_name_that_a_page_of_the_guide_uses(page):
    assert missing(code(page)) == []


def test_an_omitted_function_or_method_is_noticed():
    source = """
from pswarm.report import readings as r, text
study = r.Study()
study.confirm(text.escape, study.fixed)
"""
    omitted = ["pswarm.report.readings.Study.fixed", "pswarm.report.text.escape"]
    assert missing(source) == omitted


def test_the_contributors_page_names_every_folder_and_only_files_that_exist():
    package = book_root() / "pswarm"
    page = (book_root() / "book/guide/contributing.md").read_text("utf-8")
    folders = {path.parent for path in package.rglob("__init__.py")} - {package}
    for folder in folders:
        assert f"{folder.name}/`" in page or folder.parent.name == "chapters", folder
    for name in re.findall(r"`(\S+(?:/|\.py))`", page):
        assert any(package.rglob(name.rstrip("/"))), name
    for name in re.findall(r"`(test_\w+)`", page):
        assert (book_root() / "tests" / f"{name}.py").exists(), name
