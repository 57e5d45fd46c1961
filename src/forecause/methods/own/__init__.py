"""The model of a series' own past. It is fitted once, and serves every pair in which the series is cause or effect."""
