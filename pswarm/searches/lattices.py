"""Uniform designs from good lattice points."""

import itertools
import math

import numpy as np
from numpy import ndarray

from .column_swaps import check_size, compiled_discrepancy


def lattice_table(n: int, star: bool = False) -> ndarray:
    """The good-lattice-point table: i·h mod n, for i = 1…n and each h coprime to n, with 0 as n.

    The U* table (`star`) is that of n + 1 without its last row.
    """
    modulus = n + 1 if star else n
    generators = [h for h in range(1, max(2, modulus)) if math.gcd(h, modulus) == 1]
    return (np.outer(np.arange(1, n + 1), generators) - 1) % modulus + 1


def power_design(n: int, s: int, star: bool = True) -> ndarray:
    """The best lattice whose generator is (1, a, a², …), trying every a."""
    n, s = check_size(n, s)
    modulus = n + 1 if star else n
    powers = ([pow(a, k, modulus) for k in range(s)] for a in range(2, modulus))
    tables = [
        (np.outer(np.arange(1, n + 1), h) - 1) % modulus + 1
        for h in powers
        if len(set(h)) == s and math.gcd(h[-1], modulus) == 1
    ]
    if not tables:
        raise ValueError(f"no number has {s} distinct powers modulo {modulus}")
    return min(((table - 0.5) / n for table in tables), key=compiled_discrepancy)


def lattice_design(n: int, s: int, star: bool = True) -> ndarray:
    """s columns of the lattice table, chosen by discrepancy.

    Up to 5,000 choices are all tried. Beyond that, the best column is added one at a time.
    """
    n, s = check_size(n, s)
    table = (lattice_table(n, star) - 0.5) / n
    others = range(1, table.shape[1])  # any lattice can be reordered to have h = 1 first
    if s > table.shape[1]:
        raise ValueError(f"the lattice table of {n} rows has {table.shape[1]} columns, not {s}")

    def score(columns: tuple[int, ...]) -> float:
        return round(compiled_discrepancy(table[:, columns]), 12)

    if math.comb(len(others), s - 1) <= 5000:
        return table[:, min(((0, *c) for c in itertools.combinations(others, s - 1)), key=score)]
    chosen: tuple[int, ...] = (0,)
    while len(chosen) < s:
        chosen = min(((*chosen, j) for j in others if j not in chosen), key=score)
    return table[:, chosen]
