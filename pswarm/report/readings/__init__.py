"""Judging a paper that leaves some of its settings unstated.

A *reading* gives each such setting a value. Declare the experiment as a `Paper`, and a `Study`
judges its claims under two readings: the literal settings and the best-fit settings.
"""

from .paper import Arm, Contrast, Outcome, Paper, Question, measures
from .space import Reading, Setting, Space, departure, value
from .study import Study
from .targets import All, Below, Best, Compare, Cost, Count, Mean, Observe, Pooled, Rate

__all__ = [
    "All",
    "Arm",
    "Below",
    "Best",
    "Compare",
    "Contrast",
    "Cost",
    "Count",
    "Mean",
    "Observe",
    "Outcome",
    "Paper",
    "Pooled",
    "Question",
    "Rate",
    "Reading",
    "Setting",
    "Space",
    "Study",
    "departure",
    "measures",
    "value",
]
