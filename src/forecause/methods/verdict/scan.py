"""The verdict for every ordered pair of a table's columns, with the false discovery rate controlled."""

from collections.abc import Callable, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from forecause.errors import InputError, suggest
from forecause.methods.adjust import adjust
from forecause.methods.arrays import Data, Floats
from forecause.methods.cycles import Season, cycles_of
from forecause.methods.options import checked_seed, positive
from forecause.methods.regression import refuse_spikes
from forecause.methods.sample import gather_roles
from forecause.methods.threads import one_blas_thread
from forecause.methods.verdict.baseline import fit_baseline, refuse_determined
from forecause.methods.verdict.decide import chosen_lag, doubts, steps_taken
from forecause.methods.verdict.evidence import strongest_link, weigh
from forecause.methods.verdict.terms import cause_terms

MAX_COLUMNS = 1_000


def scan(
    table: Data,
    *,
    controls: Sequence[str] = (),
    max_lag: int | Literal["auto"] = "auto",
    season: Season = "auto",
    trend: bool = True,
    difference: bool = True,
    alpha: float = 0.05,
    seed: int = 0,
    progress: Callable[[int, int], None] | None = None,
) -> pd.DataFrame:
    """A row for each ordered pair of columns, strongest first, with the p-value that `verdict` gives it.

    `qvalue` is Benjamini and Hochberg's, and `detected` marks q ≤ `alpha`. `kind` and `lag` are given for
    those. `controls` names columns that every pair is tested given. `attrs` holds `warnings` and `steps`.
    `progress` is called with the number of effects done and their total.

    >>> table = pd.DataFrame(np.random.default_rng(0).standard_normal((300, 3)), columns=list("abc"))
    >>> table["c"] += 0.6 * np.roll(table["a"], 1)
    >>> scan(table).query("detected")[["cause", "effect", "lag"]].values.tolist()
    [['a', 'c', 1]]
    """
    checked_seed(seed)
    options: dict[str, Any] = {"max_lag": max_lag, "season": season, "trend": trend, "difference": difference}
    return merged([scan_share(table, 0, 1, controls=controls, alpha=alpha, progress=progress, **options)])


@one_blas_thread
def scan_share(
    table: Data,
    share: int,
    shares: int,
    *,
    controls: Sequence[str] = (),
    max_lag: int | Literal["auto"] = "auto",
    season: Season = "auto",
    trend: bool = True,
    difference: bool = True,
    alpha: float = 0.05,
    progress: Callable[[int, int], None] | None = None,
) -> dict[str, Any]:
    """The pairs of every `shares`-th effect. The model of an effect's own past serves all its causes."""
    alpha = positive("alpha", alpha, below=1)
    if len(getattr(table, "columns", ())) > MAX_COLUMNS or np.shape(table)[1:] > (MAX_COLUMNS,):
        raise InputError(f"A scan takes at most {MAX_COLUMNS:,} columns. Choose some of them.")
    groups, index, notes = gather_roles({"series": table})
    columns = dict(groups["series"].columns())
    controls = [controls] if isinstance(controls, str) else controls
    for name in controls:
        if name not in columns:
            raise InputError(f"There is no column {name!r} to control for. {suggest(name, columns)}")
    names = [name for name in columns if name not in controls]
    if len(names) < 2:
        raise InputError("A scan needs at least two columns of numbers, besides the controls.")
    max_lag = chosen_lag(max_lag, len(index))
    refuse_spikes((name, columns[name]) for name in names)
    cycles = cycles_of(index, season)
    series = {
        name: adjust(name, values, cycles, trend=trend, difference=difference) for name, values in columns.items()
    }

    pairs = []
    effects = names[share::shares]
    for done, effect in enumerate(effects, 1):
        known = [(name, columns[name]) for name in (effect, *controls)]
        refuse_determined(known[0], known, max_lag)
        baseline = fit_baseline(series[effect], [series[name] for name in controls], cycles, max_lag, trend)
        for cause in (name for name in names if name != effect):
            evidence = weigh(baseline, cause_terms([series[cause]], series[effect]), max_lag)
            pair = {"cause": cause, "effect": effect, "pvalue": evidence.pvalue, "kind": None, "lag": None}
            if evidence.pvalue <= alpha:
                refuse_determined(known[0], [*known, (cause, columns[cause])], max_lag)
                link = strongest_link(evidence)
                pair |= {"kind": link.kind, "lag": link.lag}
            pairs.append(pair)
        if progress:
            progress(done, len(effects))
    return {
        "pairs": pairs,
        "columns": names,
        "nobs": len(index),
        "max_lag": max_lag,
        "alpha": alpha,
        "steps": list(steps_taken(list(series.values()), cycles)),
        "warnings": [*notes, *doubts([series[name] for name in names], cycles)],
    }


def merged(shares: list[dict[str, Any]]) -> pd.DataFrame:
    """The whole scan from its shares. The order of its rows does not depend on how it was split."""
    table = pd.DataFrame([pair for share in shares for pair in share["pairs"]])
    table = table.sort_values(["pvalue", "cause", "effect"], ignore_index=True)
    table.insert(3, "qvalue", _qvalues(table["pvalue"].to_numpy()))
    table.insert(4, "detected", table["qvalue"] <= shares[0]["alpha"])
    table["kind"] = table["kind"].astype("string").where(table["detected"])
    table["lag"] = table["lag"].astype("Int64").where(table["detected"])
    table.attrs = {key: value for key, value in shares[0].items() if key != "pairs"}
    return table


def _qvalues(ascending: Floats) -> Floats:
    scaled = ascending * len(ascending) / np.arange(1, len(ascending) + 1)
    return np.minimum.accumulate(scaled[::-1])[::-1]


def scan_to_dict(table: pd.DataFrame) -> dict[str, Any]:
    found = int(table["detected"].sum())
    summary = (
        f"The past of one series helps to predict another in {found:,} of {len(table):,} ordered pairs, "
        f"at a false discovery rate of {100 * table.attrs['alpha']:g}%."
    )
    pairs = table.astype(object).where(table.notna(), None).to_dict("records")
    return {"summary": summary, "method": "scan", **table.attrs, "pairs": pairs}
