"""What `compare` returns."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._common import checks
from .._common.printing import printable
from .formats import FORMATS
from .notes import notes
from .paper_table import paper_table
from .scores import Scores
from .short_table import as_html, as_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Comparison(Scores):
    """What `compare` found. Print it for a short table.

    Attributes
    ----------
    entrants, problems
        Their names.
    rows
        A dict for each run, ready for ``pandas.DataFrame`` or ``csv.DictWriter``: `entrant`,
        `problem`, `place` ("centred", "moved" or "as given"), `run`, `value`, `nfev`, `outside`
        (its evaluations beyond the bounds), `overspent` and `raised`.
    raised
        For each entrant that raised an exception, the first of its messages.
    faulty
        Likewise for each problem on which every entrant did. It is left out of the tests.
    centre_ratios
        For each entrant, how many times larger its error is with the minimum moved, as a geometric
        mean over the runs and the problems.
    favours_centre
        The entrants that do much better centred than moved: on some problem their error grows at
        least tenfold, and a test at 1% agrees (on ranks over all the problems, or on the
        logarithms of the errors on one). If no problem was moved, it is empty and warns.
    """

    def table(
        self,
        against: str = "",
        format: str = "text",
        *,
        alpha: float = 0.05,
        entrants: Sequence[str] = (),
        centred: bool = False,
    ) -> str:
        """The table that papers print: mean ± sd, Wilcoxon marks, their counts and mean ranks.

        Each mark is one test on its own, as is customary. `outcome` is stricter. A mean leaves
        out the runs that found no feasible point, and an entrant with more of those ranks lower.

        Parameters
        ----------
        against
            The entrant that the others are tested against, by default the first. A method's mark
            is + if it is significantly better than that one, − if worse, and otherwise =.
        format
            "text", "markdown" or "latex". The last two show each problem's best entry in bold.
        alpha
            The level of the two-sided Wilcoxon rank-sum test.
        entrants
            The columns, by default all that finished their runs. Only these are ranked.
        centred
            Show the problems with their minimum centred, where they would be shown with it moved.
        """
        checks.choice("format", format, FORMATS)
        checks.number("alpha", alpha, 0, 1)
        chosen = [entrants] if isinstance(entrants, str) else list(entrants) or self.tested
        against = against or (chosen or self.entrants)[0]
        names = list(dict.fromkeys(chosen if against in chosen else [against, *chosen]))
        self._require_tested(*names)
        with np.errstate(all="ignore"):  # values may be huge or infinite
            table = paper_table(self, names, against, alpha, centred)
        return FORMATS[format](table, notes(self))

    def plot(self) -> "Figure":
        """Convergence curves: medians, in bands that hold half the runs. This needs Matplotlib."""
        from .figure import convergence

        return convergence(self)

    def __repr__(self) -> str:
        return printable(as_text(self))

    def _repr_html_(self) -> str:
        return as_html(self)
