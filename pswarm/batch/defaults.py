"""The names that a parameters cell sets, read without running it.

papermill's own reader goes line by line, and misses `x = 0  # 0 = off` and `x: int | None = 1`.
"""

import ast
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from IPython.core.inputtransformer2 import TransformerManager


@dataclass(frozen=True, repr=False)
class Expression:
    """A default whose value is known only once the cell has run."""

    code: str

    def __repr__(self) -> str:
        return self.code


def read(code: str) -> dict[str, object]:
    cell = ast.parse(TransformerManager().transform_cell(code))  # which allows %magics
    found: dict[str, object] = {}
    for statement in cell.body:
        for name in _names(statement):
            found[name] = _value(statement)
    return found


def _names(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
        yield node.id
    elif not isinstance(node, ast.FunctionDef | ast.ClassDef | ast.comprehension):
        for child in ast.iter_child_nodes(node):
            yield from _names(child)


def _value(statement: ast.stmt) -> object:
    match statement:
        case ast.Assign([ast.Name()], value) | ast.AnnAssign(ast.Name(), _, ast.expr() as value):
            with suppress(ValueError, TypeError):
                literal = ast.literal_eval(value)
                kind = ast.unparse(getattr(statement, "annotation", ast.Constant(None)))
                return float(literal) if type(literal) is int and "float" in kind else literal
            return Expression(ast.unparse(value))
    return Expression("...")
