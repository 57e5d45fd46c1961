"""When a link holds: the verdict's scores, summed over stretches of time."""
