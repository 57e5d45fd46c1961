"""Time the workflow beside a checkout of the first release, and print the table of docs/performance.md.

python benchmarks/workflow.py FIRST_RELEASE [--only analysis]

Both run in this environment, and need the papers' data, from the network or a mirror folder.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from forecause.render.listings.formats import as_markdown

OURS = Path(__file__).parents[1]
MOST = 0.5  # of the first release's time
MOST_IDLE_SECONDS = 5


class Times(NamedTuple):
    wall: float
    processor: float

    def __str__(self) -> str:
        return f"{self.wall:.3g} s (processor {self.processor:.3g} s)"


def timed(checkout: Path, config: str, folder: Path) -> Times:
    command = [sys.executable, "-m", "forecause", "run", checkout / config, "--out", folder]
    environment = os.environ | {"PYTHONPATH": str(checkout / "src"), "FORECAUSE_STRICT": "1"}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    start, before = time.perf_counter(), sum(os.times()[2:4])
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return Times(time.perf_counter() - start, sum(os.times()[2:4]) - before)


def row(work: str, ours: Times, theirs: Times, target: str, met: bool) -> dict[str, str]:
    cells = (work, ours, theirs, f"{ours.wall / theirs.wall:.2f}", target, "yes" if met else "no")
    print(*cells, sep="; ", file=sys.stderr)
    return dict(zip(("Work", "Ours", "First release", "Ratio", "Target", "Met"), map(str, cells), strict=True))


def halved(work: str, ours: Times, theirs: Times) -> dict[str, str]:
    return row(work, ours, theirs, f"at most {MOST}", ours.wall <= MOST * theirs.wall)


def one_analysis(checkouts: list[Path], scratch: Path) -> list[dict[str, str]]:
    """The best of three turns each, since the first also compiles the kernels."""
    turns = [
        [timed(checkout, "examples/eggs.yaml", scratch / f"eggs-{turn}-{k}") for k, checkout in enumerate(checkouts)]
        for turn in range(3)
    ]
    return [halved("forecause run, one small analysis", *map(min, zip(*turns, strict=True)))]


def reproduction(checkouts: list[Path], scratch: Path) -> list[dict[str, str]]:
    whole, idle = (
        [timed(checkout, "config.yaml", scratch / f"papers-{k}") for k, checkout in enumerate(checkouts)]
        for _ in range(2)
    )
    return [
        halved("The whole reproduction", *whole),
        row("The same, with nothing to do", *idle, f"{MOST_IDLE_SECONDS} s", idle[0].wall < MOST_IDLE_SECONDS),
    ]


if __name__ == "__main__":
    works = {"analysis": one_analysis, "reproduction": reproduction}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first_release", type=Path, help="a checkout of it")
    parser.add_argument("--only", choices=works)
    arguments = parser.parse_args()
    checkouts = [OURS.resolve(), arguments.first_release.resolve()]
    chosen = [work for name, work in works.items() if arguments.only in (None, name)]
    with tempfile.TemporaryDirectory() as scratch:
        print(as_markdown([line for work in chosen for line in work(checkouts, Path(scratch))]))
