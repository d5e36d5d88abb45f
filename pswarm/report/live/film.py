"""Recording a search in two dimensions, for the reader to play and step through."""

import base64
import io
from collections.abc import Callable, Mapping, Sequence

import numpy as np
from matplotlib.image import imsave
from matplotlib.ticker import MaxNLocator
from numpy import ndarray
from numpy.typing import ArrayLike

from . import figure

PIXELS = 240
MOST_KINDS = 4  # of marks: the player has a colour and a shape for each


def _rounded(values: ArrayLike) -> list[float]:
    """Values to five decimals, to keep the JSON short."""
    return np.round(np.asarray(values, dtype=float), 5).tolist()


class Film:
    """Frames of a search for the `minimum` of `func`, a function of one point, within `bounds`.

    Add the frames, and show them with ``page.live(film.html(), caption)``.
    """

    def __init__(
        self, func: Callable[[ndarray], float], bounds: ArrayLike, minimum: ArrayLike
    ) -> None:
        self.func = func
        self.bounds = np.asarray(bounds, dtype=float)
        self.minimum = minimum
        if self.bounds.shape != (2, 2):
            raise ValueError(f"a film needs the bounds of two variables, not {bounds!r}")
        self.frames: list[dict] = []

    def add(
        self,
        x: ArrayLike,
        p: ArrayLike,
        g: ArrayLike,
        note: str,
        *,
        marked: Mapping[str, ArrayLike] | None = None,
        paths: Mapping[str, Sequence[ArrayLike]] | None = None,
        gauges: Mapping[str, float] | None = None,
        view: ArrayLike | None = None,
        moved: bool = True,
    ) -> None:
        """Add a frame: the particles `x`, their best points `p`, and the swarm's best `g`.

        Parameters
        ----------
        note
            What happens in it, in words.
        marked, paths
            Points to pick out, and lists of points to join, by their names in the legend.
        gauges
            Numbers to chart over the frames, by name. Every frame must have the same ones.
        view
            The bounds of a close-up.
        moved
            Whether to draw the particles' steps since the frame before.
        """
        self.frames.append(
            {
                "x": _rounded(x),
                "p": _rounded(p),
                "g": _rounded(g),
                "note": note,
                "marked": {name: _rounded(each) for name, each in (marked or {}).items()},
                "paths": {name: list(map(_rounded, each)) for name, each in (paths or {}).items()},
                "gauges": dict(gauges or {}),
                "view": _rounded(self.bounds if view is None else view),
                "moved": moved,
            }
        )

    def _landscape(self) -> str:
        """A grey picture, shaded by rank so that any function shows its shape."""
        across, up = np.linspace(self.bounds[:, 0], self.bounds[:, 1], PIXELS).T
        heights = np.array([[self.func(np.array([x, y])) for x in across] for y in up[::-1]])
        shades = np.searchsorted(np.quantile(heights, np.linspace(0, 1, 17)[1:-1] ** 1.5), heights)
        picture = io.BytesIO()
        imsave(picture, shades, cmap="gray", vmin=-22, vmax=16, format="png")
        return "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()

    def _gauge(self, name: str) -> dict[str, object]:
        values = [frame["gauges"][name] for frame in self.frames]
        ticks = [float(f"{x:g}") for x in MaxNLocator(3).tick_values(min(values), max(values))]
        if ticks[0] == ticks[-1]:
            ticks = [ticks[0] - 1, ticks[0], ticks[0] + 1]
        return {"name": name, "low": ticks[0], "high": ticks[-1], "ticks": ticks}

    def html(self, still: int = -1) -> str:
        """The player's HTML. When printed, it shows the frame with the index `still`."""
        if not self.frames:
            raise ValueError("the film has no frames")
        kinds = [name for frame in self.frames for name in frame["marked"] | frame["paths"]]
        kinds = list(dict.fromkeys(kinds))
        if len(kinds) > MOST_KINDS:
            raise ValueError(f"a film can have {MOST_KINDS} kinds of marks and paths, not {kinds}")
        data = {
            "frames": self.frames,
            "still": still % len(self.frames),
            "kinds": kinds,
            "gauges": [self._gauge(name) for name in self.frames[0]["gauges"]],
            "bounds": self.bounds,
            "minimum": np.asarray(self.minimum),
            "landscape": self._landscape(),
        }
        return figure("player", data)
