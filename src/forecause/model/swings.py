"""A series that rises and falls only once says little about what it follows."""

import numpy as np

from forecause.numerics.arrays import Floats, present

SWING_BLOCKS = 15


def swings(series: Floats) -> float:
    """How many times the series travels its whole range, in the means of 15 blocks, with its trend or without."""
    level = present(series)
    edges = np.arange(SWING_BLOCKS + 1) * len(level) // SWING_BLOCKS
    means = np.add.reduceat(level, edges[:-1]) / np.diff(edges)
    time = np.arange(SWING_BLOCKS) - (SWING_BLOCKS - 1) / 2
    forms = means, means - time * (time @ means) / (time @ time)
    return max(float(np.abs(np.diff(form)).sum() / max(np.ptp(form), 1e-12)) for form in forms)
