"""Score forecasts on real pairs beside statsmodels' VAR, and the backtest's false alarms on placebos.

python benchmarks/forecasts.py FOLDER... [--only ID ...] [--each] [--every N] [--parts pairs placebos deaths alarms]

The folders are those of links.py. See docs/forecast.md for the rules.
"""

import argparse
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from multiprocessing import Pool
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from links import Pair, epidemics, links_in, placebos, real_link, share
from statsmodels.tsa.api import VAR

from forecause import InputError, backtest, forecast

FEWEST_ROWS, MOST_ROWS = 60, 1_000
PARTS = ("pairs", "placebos", "deaths", "alarms")


def latest(pair: Pair) -> Pair:
    table = pd.concat([pair["cause"], pair["effect"]], axis=1)
    table = table.loc[table.dropna(how="all").index[0] :].iloc[-MOST_ROWS:]
    return pair | dict(table.items())


def is_scored(pair: Pair) -> bool:
    return len(pair["effect"]) >= FEWEST_ROWS and pair["effect"].nunique() > 2


def ours(pair: Pair, horizon: int) -> np.ndarray:
    """The rows are known up to their end, though the effect's last few may be holes."""
    holes = int(pair["effect"].notna().to_numpy()[::-1].argmax())
    return forecast(**pair, horizon=horizon + holes).path.to_numpy()[holes:].T


def var(pair: Pair, horizon: int) -> np.ndarray:
    """Its order is AIC's, up to 12. Holes are filled by straight lines."""
    values = pd.concat([pair["effect"], pair["cause"]], axis=1).interpolate(limit_direction="both").to_numpy()
    model, order = VAR(values), 1
    with warnings.catch_warnings(action="ignore"), suppress(np.linalg.LinAlgError):  # as if the cause has no noise
        order = max(model.select_order(min(12, len(values) // 10)).aic, 1)
    fit = model.fit(order)
    return np.array(fit.forecast_interval(values[-fit.k_ar :], horizon, alpha=0.2))[[0, 1, 2, 0], :, 0]


def scores(
    pair: Pair, method: Callable[..., np.ndarray] = ours, origins: int = 12, first: float = 0.7, horizon: int = 0
) -> dict[str, float]:
    """Errors are over that of repeating the last value."""
    effect, rows = pair["effect"], len(pair["effect"])
    horizon, found = horizon or int(np.clip(rows // 20, 3, 12)), []
    for known in np.linspace(first * rows, rows - horizon, origins).round().astype(int):
        past = pair | {role: pair[role].iloc[:known] for role in ("cause", "effect")}
        last = np.full(horizon, past["effect"].dropna().iloc[-1])
        found.append([effect.iloc[known : known + horizon], last, *method(past, horizon)])
    table = np.hstack(found)
    actual, last, centre, low, high, without = table[:, ~np.isnan(table[0])]
    missed, scale = np.maximum(low - actual, actual - high).clip(0), np.abs(actual - last).mean()
    errors = {"error": abs(actual - centre), "without": abs(actual - without), "interval": high - low + 10 * missed}
    return {name: each.mean() / scale for name, each in errors.items()} | {"coverage": np.mean(missed == 0)}


def pvalues(pair: Pair) -> dict[str, float]:
    found = backtest(**pair)
    return {"Diebold–Mariano": found.pvalue, "Clark–West": found.clark_west}


def unless_refused(work: Callable[[Pair], dict[str, float]], pair: Pair) -> dict[str, float]:
    try:
        return work(pair)
    except InputError:
        return {}


def table_of(work: Callable[[Pair], dict[str, float]], pairs: list[Pair]) -> pd.DataFrame:
    """A pair that is refused has a blank row."""
    with Pool() as pool:
        return pd.DataFrame(pool.map(partial(unless_refused, work), pairs, 1))


def geometric(values: pd.Series) -> float:
    return float(np.exp(np.log(values[np.isfinite(values) & (values > 0)]).mean()))


def row(*cells: Any) -> str:
    return f"| {' | '.join(f'{cell:.3f}' if isinstance(cell, float) else str(cell) for cell in cells)} |"


def heading(*titles: str) -> str:
    return f"\n{row(*titles)}\n{row(*['---'] * len(titles))}"


def real_scores(pairs: dict[str, Pair], each: bool) -> Iterator[str]:
    yield heading("", "Pairs", "Error", "Without the cause", "Worst pair", "Interval score", "Coverage")
    for name, method in (("Forecause", ours), ("VAR", var)):
        found = table_of(partial(scores, method=method), list(pairs.values())).set_axis(list(pairs))
        error, without, interval = (geometric(found[key]) for key in ("error", "without", "interval"))
        without = without if method is ours else ""
        yield row(name, found.error.count(), error, without, found.error.max(), interval, found.coverage.mean())
        yield from (row(key, 1, *own[:2], "", *own[2:]) for key, *own in found.itertuples() if each)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--only", nargs="+", metavar="ID", help="score these links alone")
    parser.add_argument("--each", action="store_true", help="print each link's scores")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth placebo")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    options = parser.parse_args()
    links = [(link, real_link(link)) for link in links_in(options.folders, options.only)]
    pairs = {link.id: own for link, pair in links if is_scored(own := latest(pair))}
    cut = [own for link, pair in links for each in placebos(pair, link.step) if is_scored(own := latest(each))]
    sets = {"Real links": list(pairs.values()), "Their placebos": cut[:: options.every]}
    if folders := [path for folder in options.folders for path in folder.glob("epidemics")]:
        sets |= {name: own[:: options.every if "placebos" in name else 1] for name, own in epidemics(folders).items()}

    if "pairs" in options.parts:
        print(*real_scores(pairs, options.each), sep="\n", flush=True)
    ratios = {
        "placebos": ("Their placebos", partial(scores, origins=6)),
        "deaths": ("Cases to deaths", partial(scores, first=0.4, horizon=14)),
    }
    if asked := [ratios[part] for part in options.parts if part in ratios and sets.get(ratios[part][0])]:
        print(heading("", "Pairs", "Error over that without the cause", "Coverage"))
    for name, work in asked:
        found = table_of(work, sets[name])
        print(row(name, found.error.count(), geometric(found.error / found.without), found.coverage.mean()), flush=True)
    if "alarms" in options.parts:
        print(heading("A gain at the 5% level", "Diebold–Mariano", "Clark–West"))
        for name, members in filter(all, sets.items()):
            found = table_of(pvalues, members).dropna()
            print(row(name, *(share(list(own <= 0.05)) for _, own in found.items())), flush=True)


if __name__ == "__main__":
    main()
