"""The test functions as every chapter uses them."""

from .. import functions
from ..engine.kernels.landscapes import NAMES

SIX = [getattr(functions, name) for name in NAMES]
