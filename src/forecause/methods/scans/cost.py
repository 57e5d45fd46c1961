"""Roughly how long a scan takes, so that it can be cut into jobs or shared between processes."""

ROWS_IN_A_SECOND = 700_000  # summed over the pairs
ROWS_FOR_A_UNIT = 700  # what a unit costs however short it is
DIRECT_FACTOR = 3  # in a panel, whose pairs are all tested in full: from 2 on a sparse graph to 4 on a dense one
SIZING = 25  # a link's size takes as long as so many pairs' tests


def seconds_for(pairs: int, rows: int, units: int, direct: bool) -> float:
    return pairs * (rows + ROWS_FOR_A_UNIT * units) * (DIRECT_FACTOR if direct and units > 1 else 1) / ROWS_IN_A_SECOND
