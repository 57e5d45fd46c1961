"""Score the response, the verdict and the F tests on real pairs whose link is known, and on placebos cut from them.

python benchmarks/links.py FOLDER... [--only ID ...] [--each] [--response]

Each FOLDER has an index.csv with a row for each <id>.csv, and perhaps an epidemics folder. See docs/calibration.md.
"""

import argparse
from collections.abc import Iterator
from itertools import permutations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from forecause import response, verdict
from forecause.studies.calibration import runner

Pair = dict[str, Any]  # the arguments of a method

TESTS = ("verdict", "textbook F", "careful F")
TRANSFORMS = {"log": lambda series: np.log(series.replace(0, 0.5)), "sqrt": np.sqrt, "diff": pd.Series.diff}
FEWEST_ROWS = 40
FEWEST_TO_SHORTEN = 70
SLOW = 3  # rows, at the least
DAYS_TO_DEATH = range(7, 29)
# The rows in a day, a week or a year. A placebo's two windows start at the same point of that cycle.
CYCLE_ROWS = {"15min": 96, "h": 24, "D": 7, "W": 52, "MS": 12, "QS": 4}


def prepared(cause: pd.Series, effect: pd.Series, *steps: Any) -> Pair:
    """After the `steps` of each, such as "log,diff". The methods are told of them, as on the command line."""
    pair: Pair = {"cause": cause.rename("cause"), "effect": effect.rename("effect"), "transforms": {}}
    for role, own in zip(("cause", "effect"), steps, strict=False):
        pair["transforms"][role] = own.split(",") if isinstance(own, str) else []
        for step in pair["transforms"][role]:
            pair[role] = TRANSFORMS[step](pair[role])
    return pair


def links_in(folders: list[Path], only: list[str] | None) -> list[Any]:
    index = pd.concat(pd.read_csv(folder / "index.csv").assign(folder=folder) for folder in folders)
    return [link for link in index.itertuples() if not only or link.id in only]


def real_link(link: Any) -> Pair:
    table = pd.read_csv(link.folder / f"{link.id}.csv", index_col=0, parse_dates=link.step != "row")
    return prepared(table[link.cause], table[link.effect], link.transform_cause, link.transform_effect)


def moved(pair: Pair, first: int, shift: int, rows: int) -> Pair:
    """A window of the effect, beside the cause from `shift` rows later."""
    window = pair["effect"].iloc[first : first + rows]
    return pair | {"cause": pair["cause"].iloc[first + shift :][:rows].set_axis(window.index), "effect": window}


def placebos(pair: Pair, step: str) -> Iterator[Pair]:
    length, cycle = len(pair["effect"]), CYCLE_ROWS.get(step.split("-")[0], 1)
    for rows in (length // 4, length // 6):
        shift = -(-2 * rows // cycle) * cycle
        for first in range(0, length - rows + 1, rows) if rows >= FEWEST_ROWS else ():
            for each in (-shift, shift):
                if 0 <= first + each <= length - rows:
                    yield moved(pair, first, each, rows)


def epidemics(folders: list[Path]) -> dict[str, list[Pair]]:
    """Cases to deaths in each country, and placebos from those and from the influenza visits."""
    cases, deaths, visits = (
        pd.concat([pd.read_csv(file, index_col=0, parse_dates=True) for file in files if file.is_file()], axis=1)
        for files in ([folder / f"{name}.csv" for folder in folders] for name in ("cases", "deaths", "weekly"))
    )
    rng, countries, regions = np.random.default_rng(0), list(permutations(cases, 2)), list(visits)
    covid, influenza = [], []
    for number in rng.choice(len(countries), 300, replace=False):
        (a, b), start, later = countries[number], rng.integers(len(cases) - 664), rng.integers(2)
        covid.append(moved(prepared(cases[a], deaths[b]), start + 364 * later, 364 - 728 * later, 300))
    for _ in range(300):
        (a, b), gap, later = rng.choice(regions, 2), round(52.18 * rng.integers(5, 11)), rng.integers(2)
        start = rng.integers(len(visits) - gap - 260)
        influenza.append(moved(prepared(visits[a], visits[b]), start + gap * later, gap - 2 * gap * later, 260))
    sets = {"Cases to deaths": [prepared(cases[country], deaths[country]) for country in cases]}
    sets |= {"COVID-19 placebos": covid, "Influenza placebos": influenza}
    logarithms = {
        f"{name}, in logarithms": [prepared(pair["cause"], pair["effect"], "log", "log") for pair in pairs]
        for name, pairs in sets.items()
    }
    return sets | logarithms


def share(marks: list[bool]) -> str:
    return f"{sum(marks)} of {len(marks)} ({np.mean(marks):.3f})"


def scores(pairs: list[Pair]) -> Iterator[str]:
    """For each test, and then for the verdict's "mixed". A pair that a test refuses is left out."""
    results = {test: list(filter(None, map(runner(test), pairs))) for test in TESTS}
    yield from (share([each.pvalue <= 0.05 for each in found]) for found in results.values())
    yield share([each.conclusion == "mixed" for each in results["verdict"]])


def response_scores(
    links: list[Any], pairs: list[Pair], sets: dict[str, list[Pair]]
) -> Iterator[tuple[str, dict[Any, bool]]]:
    """By name, whether each response is right, whether or not a test finds its link."""
    both = [(link, response(**pair)) for link, pair in zip(links, pairs, strict=True)]
    yield "The total's sign", {link.id: each.total * link.sign > 0 for link, each in both}
    slow = [(link, each) for link, each in both if link.delay_lo >= SLOW]
    yield "The delay, of slow links", {link.id: link.delay_lo <= each.delay <= link.delay_hi for link, each in slow}
    known = [(link, each) for link, each in both if pd.notna(link.total_lo)]
    yield (
        "The total, where it is known",
        {link.id: link.total_lo <= each.total <= link.total_hi for link, each in known},
    )
    for name in (name for name in sets if name.startswith("Cases to deaths")):
        found = enumerate(response(**pair) for pair in sets[name])
        yield name, {str(column): each.total > 0 and each.delay in DAYS_TO_DEATH for column, each in found}


def turns_on_the_first_rows(pair: Pair) -> bool:
    """Without its first row or two, the p-value crosses from under 0.01 to over 0.1, or back."""
    rows = len(pair["effect"])
    pvalues = [verdict(**moved(pair, first, 0, rows)).pvalue for first in range(3)]
    return min(pvalues) < 0.01 and max(pvalues) > 0.1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--only", nargs="+", metavar="ID", help="score these links alone")
    parser.add_argument("--each", action="store_true", help="print each link's verdict")
    parser.add_argument("--response", action="store_true", help="score the response alone")
    options = parser.parse_args()
    links = links_in(options.folders, options.only)
    pairs = [real_link(link) for link in links]
    cut = [placebo for link, pair in zip(links, pairs, strict=True) for placebo in placebos(pair, link.step)]
    sets = {"Real links": pairs, "The real links' placebos": cut}
    if not options.only and (folders := [path for folder in options.folders for path in folder.glob("epidemics")]):
        sets |= epidemics(folders)

    print("| The response has right | Score | Wrong |\n| --- | --- | --- |")
    for name, right in response_scores(links, pairs, sets):
        print(f"| {name} | {sum(right.values())} of {len(right)} | {', '.join(k for k in right if not right[k])} |")
    if options.response:
        return

    print(f"\n| Found at the 5% level | {' | '.join(TESTS)} | mixed |\n{'| --- ' * (2 + len(TESTS))}|")
    for name, members in sorted(sets.items(), key=lambda item: "placebos" in item[0]):
        print(f"| {name} | {' | '.join(scores(members))} |", flush=True)

    both = [(link, pair, each) for link, pair in zip(links, pairs, strict=True) if (each := runner("verdict")(pair))]
    long = [(link, pair) for link, pair, _ in both if len(pair["effect"]) >= FEWEST_TO_SHORTEN]
    lists = {
        "Found with the wrong sign": [link.id for link, _, each in both if each.detected and each.sign == -link.sign],
        "Said to rest on too few swings": [link.id for link, _, each in both if each.few_swings],
        "Turns on the first two rows": [link.id for link, pair in long if turns_on_the_first_rows(pair)],
    }
    print("", *(f"{title}: {len(names)} {names}" for title, names in lists.items()), sep="\n")
    for link, _, each in both if options.each else ():
        print(f"\n{link.id}: {each.summary}")


if __name__ == "__main__":
    main()
