"""Whether two images look the same, though another processor may round their pixels otherwise."""

import io

import numpy as np
from matplotlib.image import imread

VISIBLE = 0.1  # of the range of a colour channel
MOST_CHANGED = 20  # pixels. To change one digit of the smallest label takes 37 or more


def visible_difference(old: bytes, new: bytes) -> str | None:
    """What tells two PNGs apart, if anything does."""
    if old == new:
        return None
    try:
        first, second = (imread(io.BytesIO(content), "png") for content in (old, new))
    except (OSError, SyntaxError, ValueError):  # Pillow raises all three
        return "cannot be read"
    if first.shape != second.shape:
        return "has another size"
    changed = np.count_nonzero(np.abs(first - second).max(axis=-1) > VISIBLE)
    return f"differs in {changed:,} pixels" if changed > MOST_CHANGED else None
