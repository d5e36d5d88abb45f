"""What `compare` returns."""

from typing import TYPE_CHECKING

from .._common.printing import printable
from . import table
from .scores import Scores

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
        logarithms of the errors on one).
    """

    def plot(self) -> "Figure":
        """Convergence curves: medians, in bands that hold half the runs. This needs Matplotlib."""
        from .figure import convergence

        return convergence(self)

    def __repr__(self) -> str:
        return printable(table.as_text(self))

    def _repr_html_(self) -> str:
        return table.as_html(self)
