"""Uniform designs: n points whose every coordinate takes each of n levels once, spread evenly."""

from .searches.column_swaps import discrepancy, uniform_design
from .searches.lattices import lattice_design, lattice_table, power_design

__all__ = ["discrepancy", "lattice_design", "lattice_table", "power_design", "uniform_design"]
