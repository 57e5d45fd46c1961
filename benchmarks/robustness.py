"""Score `robustness` on real links and their placebos, and on simulated links whose fault is known.

python benchmarks/robustness.py [FOLDER...] [--runs N] [--seed N] [--each]

The folders are those of benchmarks/links.py. The first three columns are among the verdict's finds, and the rest
among all runs. See docs/robustness.md.
"""

import argparse
from collections.abc import Callable, Iterator
from multiprocessing import Pool
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from links import Pair, links_in, placebos, real_link, share
from scipy.signal import lfilter

from forecause import InputError, robustness, verdict

Generator = np.random.Generator


def ar(rng: Generator, memory: float, rows: int, size: float = 1) -> Any:
    return size * lfilter([1], [1, -memory], rng.standard_normal(rows + 50))[50:]


def passed(weights: list[float], cause: Any, memory: float = 0) -> Any:
    return lfilter(weights, [1, -memory], cause)


def plain(rng: Generator) -> Pair:
    """A steady cause, a random walk or a promotion, each with a link that has no fault."""
    rows, kind = rng.choice([150, 240, 600]), rng.integers(3)
    if kind == 0:
        x = ar(rng, 0.5, rows)
        return {"cause": x, "effect": passed([0, 0, 0.5], x) + ar(rng, 0.5, rows)}
    if kind == 1:
        x = rng.standard_normal(rows).cumsum()
        return {"cause": x, "effect": passed([0, 0.28], x, 0.6) + ar(rng, 0.5, rows, 0.4)}
    x = 1.0 * (rng.random(rows) < 0.1)
    return {"cause": x, "effect": passed([100, -40, -20], x) + ar(rng, 0.3, rows, 12)}


def weak(rng: Generator) -> Pair:
    """The verdict finds about half of these."""
    x = ar(rng, 0.5, rows := rng.choice([150, 240, 600]))
    return {"cause": x, "effect": passed([0, 0, 3 / rows**0.5], x) + ar(rng, 0.5, rows)}


def in_a_sixth(rng: Generator) -> Pair:
    x = ar(rng, 0.5, rows := rng.choice([240, 360, 600]))
    inside = np.abs(np.arange(rows) - rng.integers(rows // 12, rows - rows // 12) + 0.5) < rows / 12
    link = passed([0, 0, rng.choice([1, 1.5, 3])], x) * inside
    return {"cause": x, "effect": link + ar(rng, 0.5, rows), "inside": inside}


def announced(rng: Generator) -> Pair:
    x = 1.0 * (rng.random(209) < 0.1)
    return {"cause": x[:-1], "effect": passed([-40, 100, -40, -20], x)[1:] + ar(rng, 0.3, 208, 12)}


def rises_and_falls(rng: Generator) -> Pair:
    moves = rng.standard_normal(240)
    passing = np.where(moves > 0, moves, 0.4 * moves).cumsum()
    return {"cause": moves.cumsum(), "effect": passed([0, 0.4], passing, 0.6) + ar(rng, 0.5, 240, 0.4)}


def leaked(rng: Generator) -> Pair:
    y = pd.Series(ar(rng, 0.5, rng.choice([150, 240, 600])))
    return {"cause": y.rolling(7, center=True).mean(), "effect": y}


CASES: list[Callable[[Generator], Pair]] = [plain, weak, in_a_sixth, announced, rises_and_falls, leaked]
OF_FINDS = ("Stable", "Rests on some rows", "Names the planted ones")
OF_ALL = ("Leads", "Made from the effect", "Rises differ")


def marks(pair: Pair) -> tuple[dict[str, bool], str] | None:
    """By column, and the finding. A placebo is looked at only if it is a false alarm."""
    inside, is_placebo = pair.pop("inside", None), pair.pop("is_placebo", False)
    try:
        if is_placebo and not verdict(**pair).detected:
            return None
        found = robustness(**pair)
    except InputError:
        return None
    rests, named = [each.choice.split() for each in found.variants if each.outcome == "rests on"], False
    for _, _, first, _, last in (choice for choice in rests if inside is not None and choice[0] == "Without"):
        named |= inside[int(first) - 1 : int(last)].sum() > max(inside.sum(), int(last) - int(first)) / 2
    leads = (found.leads.shown, found.leads.made_from_effect) if found.leads else (False, False)
    of_finds = zip(OF_FINDS, (found.stable, bool(rests), named), strict=True) if found.conclusion == "link" else ()
    return dict([*of_finds, *zip(OF_ALL, (*leads, found.asymmetric), strict=True)]), str(found.finding)


def sets(folders: list[Path], runs: int, seed: int) -> Iterator[tuple[str, list[Pair]]]:
    if folders:
        links = links_in(folders, None)
        yield "Real links", [real_link(link) for link in links]
        yield (
            "Their placebos",
            [each | {"is_placebo": True} for link in links for each in placebos(real_link(link), link.step)],
        )
    for number, case in enumerate(CASES if runs else ()):
        rng = np.random.default_rng([seed, number])
        yield case.__name__, [case(rng) for _ in range(runs * (3 if case is in_a_sixth else 1))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", type=Path, nargs="*")
    parser.add_argument("--runs", type=int, default=100, help="of each simulated case")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--each", action="store_true", help="print the finding on each real link")
    options = parser.parse_args()
    columns = (*OF_FINDS, *OF_ALL)
    print(f"| Case | {' | '.join(columns)} |\n{'| --- ' * (1 + len(columns))}|")
    with Pool() as pool:
        for name, pairs in sets(options.folders, options.runs, options.seed):
            found = list(filter(None, pool.map(marks, pairs, 1)))
            cells = ([each[column] for each, _ in found if column in each] for column in columns)
            print(f"| {name} | {' | '.join(share(each) if each else '' for each in cells)} |", flush=True)
            if options.each and name == "Real links":
                print(*(text for _, text in found), sep="\n\n")


if __name__ == "__main__":
    main()
