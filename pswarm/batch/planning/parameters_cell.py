"""The names that a parameters cell sets, read without running it.

papermill's own reader goes line by line, and misses `x = 0  # 0 = off` and `x: int | None = 1`.
"""

import ast
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from IPython.core.inputtransformer2 import TransformerManager

SIMPLE = {"bool": False, "int": 0, "float": 0.0, "str": ""}


@dataclass(frozen=True, repr=False)
class Expression:
    """A default whose value is known only once the cell has run."""

    code: str
    example: object = None  # a value of its annotated type, if that is a simple one

    def __repr__(self) -> str:
        return self.code


def read(code: str) -> dict[str, object]:
    """Each name that the code assigns, with its literal value or else an `Expression`."""
    code = re.sub(r"\A\s*%%.*", "", code)  # a cell magic, such as %%time, runs the rest as code
    cell = ast.parse(TransformerManager().transform_cell(code))  # which allows %magics
    found: dict[str, object] = {}
    for statement in cell.body:
        for name in _assigned_names(statement):
            found[name] = _value(statement)
    return found


def _assigned_names(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
        yield node.id
    elif not isinstance(node, ast.FunctionDef | ast.ClassDef | ast.comprehension):
        for child in ast.iter_child_nodes(node):
            yield from _assigned_names(child)


def _value(statement: ast.stmt) -> object:
    match statement:
        case ast.Assign([ast.Name()], value) | ast.AnnAssign(ast.Name(), _, ast.expr() as value):
            kind = ast.unparse(getattr(statement, "annotation", ast.Constant(None)))
            with suppress(ValueError, TypeError):
                literal = ast.literal_eval(value)
                return float(literal) if type(literal) is int and "float" in kind else literal
            return Expression(ast.unparse(value), SIMPLE.get(kind))
    return Expression("...")
