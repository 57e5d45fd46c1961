"""Fail unless two folders hold the same figures. Usage: compare_figures.py COMMITTED REGENERATED"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.image import imread

VISIBLE = 0.1  # of the range of a colour channel
MOST_CHANGED = 5e-5  # of the pixels, which is less than one digit of a label


def difference(committed: Path, regenerated: Path) -> str | None:
    if not (committed.exists() and regenerated.exists()):
        return "was not regenerated" if committed.exists() else "is not committed"
    old, new = imread(committed), imread(regenerated)
    if old.shape != new.shape:
        return "has another size"
    changed = np.mean(np.abs(old - new).max(axis=-1) > VISIBLE)
    return f"differs in {changed:.3%} of its pixels" if changed > MOST_CHANGED else None


folders = [Path(argument) for argument in sys.argv[1:3]]
names = sorted({path.relative_to(folder) for folder in folders for path in folder.rglob("*.png")})
faults = [f"{name} {fault}" for name in names if (fault := difference(folders[0] / name, folders[1] / name))]
print(*faults, f"{len(names) - len(faults)} of {len(names)} figures match.", sep="\n")
sys.exit(bool(faults) or not names)
