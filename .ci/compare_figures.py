"""Fail unless two folders hold the same figures. Usage: compare_figures.py COMMITTED REGENERATED"""

import sys
from pathlib import Path

from forecause.render.likeness import visible_difference


def difference(committed: Path, regenerated: Path) -> str | None:
    if not (committed.exists() and regenerated.exists()):
        return "was not regenerated" if committed.exists() else "is not committed"
    return visible_difference(committed.read_bytes(), regenerated.read_bytes())


folders = [Path(argument) for argument in sys.argv[1:3]]
names = sorted({path.relative_to(folder) for folder in folders for path in folder.rglob("*.png")})
faults = [f"{name} {fault}" for name in names if (fault := difference(folders[0] / name, folders[1] / name))]
print(*faults, f"{len(names) - len(faults)} of {len(names)} figures match.", sep="\n")
sys.exit(bool(faults) or not names)
