"""One calibrated answer for a pair of series, or for every pair in a table."""
