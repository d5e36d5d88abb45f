"""A paper's table as text, Markdown or LaTeX. Names are escaped, so that they stay text."""

import re
import textwrap
import unicodedata
from collections.abc import Callable

from .._common.printing import printable
from .._common.text import aligned
from .paper_table import PaperTable

BOLD = " The best of each row is in bold."
GREEK = {
    c: unicodedata.name(c).split()[-1].replace("MDA", "MBDA") for c in "αβγδεζηθικλμνξπρστυφχψω"
}
SIGNS = dict(zip("±≤≥≈≠∞√", ["pm", "le", "ge", "approx", "ne", "infty", "surd"], strict=True))
LATEX = {
    **{c: "\\" + c for c in "&%$#_{}"},
    **{c: f"{{{c}}}" for c in "[]*"},  # or the \\ before them would take them as its options
    **{c: f"${c}$" for c in "<>|"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"−": "$-$", "′": "$'$", "∆": r"$\Delta$", '"': r'\texttt{"}', "`": "{}`"},
    **{c: f"$\\{name}$" for c, name in SIGNS.items()},
    **{c: f"$\\{name.lower()}$" for c, name in GREEK.items()},
    **{c: f"$\\{GREEK[c.lower()].title()}$" for c in "ΓΔΘΛΞΠΣΦΨΩ"},
}


def as_text(table: PaperTable, notes: list[str]) -> str:
    parts = [textwrap.fill(table.caption, 72), aligned(table.rows), "\n".join(notes)]
    return printable("\n\n".join(parts).rstrip())


def as_markdown(table: PaperTable, notes: list[str]) -> str:
    header, *rows = _cells(table, _markdown, "**{}**")
    lines = [f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows]]
    return "\n\n".join([_markdown(table.caption + BOLD), "\n".join(lines), *map(_markdown, notes)])


def as_latex(table: PaperTable, notes: list[str]) -> str:
    """It needs no package, but shrinks to fit the line if graphicx is loaded."""
    header, *rows = (" & ".join(row) + r" \\" for row in _cells(table, _latex, r"\textbf{{{}}}"))
    lines = [
        *(f"% {' '.join(note.split())}" for note in notes),
        r"\begin{table*}",
        r"\centering",
        rf"\caption{{{_latex(table.caption + BOLD)}}}\smallskip",
        r"\setlength{\tabcolsep}{3pt}",
        r"\providecommand{\resizebox}[3]{#3}",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{'l' * len(table.rows[0])}}}",
        *(line for part in ([header], rows[:-2], rows[-2:]) for line in (r"\hline", *part)),
        r"\hline",
        r"\end{tabular}}",
        r"\end{table*}",
    ]
    return "\n".join(lines)


def _cells(table: PaperTable, escape: Callable[[str], str], bold: str) -> list[list[str]]:
    cells = [[escape(cell) for cell in row] for row in table.rows]
    for row, column in table.best:
        cells[row][column] = bold.format(cells[row][column])
    return cells


def _markdown(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|~$&#]", r"\\\g<0>", " ".join(text.split()))


def _latex(text: str) -> str:
    text = unicodedata.normalize("NFKC", " ".join(text.split()))  # c₁ becomes c1, and ϵ ε
    text = re.sub(r"(?<!\S)-(?=\d)", "−", text)
    return text.translate(str.maketrans(LATEX)).replace("--", "-{}-")


FORMATS = {"text": as_text, "markdown": as_markdown, "latex": as_latex}
