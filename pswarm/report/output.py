"""Showing prose, figures and tables, so that they read the same in Jupyter and in the book."""

import base64
import io
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from inspect import cleandoc, getsource
from textwrap import dedent, shorten
from typing import TypeVar

import matplotlib.pyplot as plt
from IPython.display import HTML, Markdown, display
from matplotlib.animation import FuncAnimation
from matplotlib.figure import Figure
from myst_nb import glue

from . import text
from .jupyter import SESSION

T = TypeVar("T")
WARNING = (  # its style is inline, so that Jupyter shows it too
    '<div class="pswarm-warning" style="border-left:4px solid #e69f00;background:#e69f0030;'
    'padding:0.2em 0.8em;margin:0.6em 0">'
)
FITS_A_PHONE = 520  # pixels: a figure this wide can shrink to fit, and still be read


class Output:
    """The methods of `Page` that display something."""

    def __init__(self) -> None:
        self._unmet: dict[str, None] = {}  # sentences whose conditions failed, in order
        self._step: tuple[int, int] = (0, 0)  # the progress bar's items done, and its total

    def write(self, prose: str, *, when: object = True) -> None:
        """Show Markdown with computed numbers in it. `when` is checked as by `expect`."""
        self.expect(when, cleandoc(prose))
        display(Markdown(cleandoc(prose)))

    def expect(self, condition: object, sentence: str) -> None:
        """Check the `condition` under which a `sentence` of the page is true.

        If the condition fails, the page shows a warning, and a default build of the book fails.
        """
        sentence = " ".join(sentence.split())
        self._unmet.pop(sentence, None)
        if not condition:
            self._unmet[sentence] = None
            start = text.escape(shorten(sentence, 200, placeholder="…"))
            note = f"This run does not bear out “{start}”, which was written for the default run."
            display(HTML(f"{WARNING}<p><b>{note}</b></p></div>"))

    def source(self, *objects: Callable[..., object]) -> None:
        """Show the library's own code for these functions or methods."""
        code = "\n".join(dedent(getsource(each)) for each in objects)
        display(Markdown(f"```python\n{code}```"))

    def status(self, words: str) -> None:
        """In a live notebook, say what a long cell is doing. The book shows nothing."""
        SESSION.status(words, *self._step)

    def progress(self, items: Collection[T], words: str) -> Iterator[T]:
        """Yield the `items`, and in a live notebook show a progress bar labelled with `words`."""
        outer = self._step
        try:
            for done, item in enumerate(items):
                self._step = done, len(items)
                self.status(words)
                yield item
        finally:
            self._step = outer

    def figure(self, figure: Figure, caption: str, *, name: str = "") -> None:
        """Show a figure. The caption is its alternative text too.

        With a `name`, a Markdown page can show it again, through MyST's `glue` directive.
        """
        image = io.BytesIO()
        figure.savefig(image, format="png", bbox_inches="tight")
        plt.close(figure)
        png = base64.b64encode(image.getvalue()).decode()
        width = round(100 * figure.get_figwidth())
        display({"image/png": png}, raw=True, metadata={"image/png": {"width": width}})
        display(HTML(_caption(caption)))
        if name:
            classes = "pswarm-figure wide" if width > FITS_A_PHONE else "pswarm-figure"
            source = f"data:image/png;base64,{png}"
            copy = f'<img src="{source}" width="{width}" alt="{text.escape(caption)}">'
            glue(name, HTML(f'<div class="{classes}">{copy}</div>{_caption(caption)}'), False)

    def animation(self, animation: FuncAnimation, caption: str) -> None:
        """Show an animation with a player."""
        player = re.sub(r"<link[^>]*>", "", animation.to_jshtml(default_mode="once"))  # a web font
        plt.close()
        display(HTML(player + _caption(caption)))

    def live(self, html: str, caption: str) -> None:
        """Show a figure from `pswarm.report.live`, which the reader can operate."""
        display(HTML(html + _caption(caption)))

    def table(
        self,
        caption: str,
        header: Iterable[object],
        rows: Iterable[Iterable[object]],
        digits: int = 3,
        *,
        folded: str = "",
        name: str = "",
    ) -> None:
        """Show a table, with numbers to about `digits` significant digits.

        A long one can be `folded` under a few words, which the reader clicks. `name` is as in
        `figure`.
        """
        shown = text.table(header, rows, digits) + _caption(caption)
        display(HTML(text.folded(folded, shown) if folded else shown))
        if name:
            glue(name, HTML(shown), display=False)


def _caption(caption: str) -> str:
    return f'<p class="pswarm-caption tex2jax_ignore mathjax_ignore">{text.escape(caption)}</p>'
