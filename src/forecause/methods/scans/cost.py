"""Roughly how long a scan takes, so that the workflow can cut it into jobs."""

ROWS_IN_HALF_A_MINUTE = 45_000_000  # summed over the pairs
ROWS_FOR_A_UNIT = 700  # what a unit costs however short it is
DIRECT_FACTOR = 3  # from 2 on a sparse graph to 4 on a dense one


def pairs_in_half_a_minute(rows: int, units: int, direct: bool) -> float:
    return ROWS_IN_HALF_A_MINUTE / (rows + ROWS_FOR_A_UNIT * units) / (DIRECT_FACTOR if direct else 1)
