"""Judging a paper whose settings are unsettled: two readings decide, and controls check them."""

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
