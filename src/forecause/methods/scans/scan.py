"""The verdict for every ordered pair of a table's columns, with the false discovery rate controlled."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from forecause.methods.limits import within_row_limit
from forecause.methods.result import plain
from forecause.methods.scans.columns import checked_group, column_names, usable_columns
from forecause.methods.scans.direct import direct_rows
from forecause.methods.scans.hidden import Shared
from forecause.methods.scans.links import pairwise_rows
from forecause.methods.scans.merge import merged
from forecause.methods.scans.same_row import same_row
from forecause.methods.scans.table import Table
from forecause.model.allowances import allowances_of, over_units
from forecause.model.cycles import Season
from forecause.model.faults import series_warnings
from forecause.model.frame import Choices, Transforms, transforms_of
from forecause.model.null_model import NullModel
from forecause.numerics.arrays import Data
from forecause.numerics.threads import one_blas_thread
from forecause.options import Progress, check_switches, checked_seed
from forecause.records import Tally
from forecause.samples.codes import code_warnings
from forecause.samples.foreign import as_pandas
from forecause.samples.panels import table_units
from forecause.words import scans as words
from forecause.words.steps import steps


@within_row_limit
def scan(
    table: Data,
    *,
    controls: Sequence[str] = (),
    known: Sequence[str] = (),
    direct: bool = False,
    max_lag: int | Literal["auto"] = "auto",
    season: Season = "auto",
    trend: bool = True,
    difference: bool = True,
    alpha: float = 0.05,
    seed: int = 0,
    progress: Progress | None = None,
    transforms: Transforms | None = None,
    stabilize: bool = True,
    outliers: bool = True,
    shifts: bool = True,
) -> pd.DataFrame:
    """Test every ordered pair of a table's columns, with the false discovery rate controlled.

    Each pair gets the p-value that `verdict` gives it, on the rows that it has. A direct scan tests each pair given the
    other columns that matter for its effect, and given any hidden drivers that the columns share.

    Parameters
    ----------
    table : DataFrame or array
        A column for each series. With a (unit, time) index it is a panel.
    controls, known : list of str
        Columns that every pair is tested given: their past, or for `known` their value in the effect's own row too.
    direct : bool
        Tell direct links from those through a third series.
    max_lag, season, trend, difference, transforms, stabilize, outliers, shifts
        As in `verdict`.
    alpha : float
        The false discovery rate.
    seed : int
        No step of a scan is random, so it changes nothing.
    progress : callable, optional
        It is called with the number of effects done and their total.

    Returns
    -------
    DataFrame
        A row for each pair, strongest first. `qvalue` is Benjamini and Hochberg's, and `detected` marks q ≤ `alpha`.
        Those links have their `kind`, `lag`, `sign`, `delay` and `total`, and the `term` with most evidence. `same_row`
        is the correlation of the two series' innovations, with its `same_row_qvalue`. A direct scan adds what each pair
        was `given`, its `pairwise_pvalue`, and what a link that goes away is `explained_by`. `attrs` holds `warnings`,
        `steps`, and the loadings of any hidden `factors`.

    Examples
    --------
    >>> table = pd.DataFrame(np.random.default_rng(0).standard_normal((300, 3)), columns=list("abc"))
    >>> table["b"] += np.roll(table["a"], 1)
    >>> table["c"] += np.roll(table["b"], 1)
    >>> pairs = scan(table, direct=True)
    >>> pairs.query("detected")[["cause", "effect", "lag"]].values.tolist()
    [['b', 'c', 1], ['a', 'b', 1]]
    >>> pairs.dropna(subset="explained_by")[["cause", "effect", "explained_by"]].values.tolist()
    [['a', 'c', 'b']]
    """
    checked_seed(seed)
    options: dict[str, Any] = {"controls": controls, "known": known, "direct": direct}
    options |= {"max_lag": max_lag, "season": season, "trend": trend, "difference": difference, "alpha": alpha}
    options |= {
        "transforms": transforms_of(transforms, table),
        "stabilize": stabilize,
        "outliers": outliers,
        "shifts": shifts,
    }
    table = as_pandas(table)
    return merged([scan_share(table, 0, 1, progress=progress, **options)], table, **options)


@one_blas_thread
def scan_share(
    data: Data,
    share: int,
    shares: int,
    *,
    controls: Sequence[str] = (),
    known: Sequence[str] = (),
    direct: bool = False,
    progress: Progress | None = None,
    transforms: Transforms | None = None,
    **options: Any,
) -> dict[str, Any]:
    """The pairs of every `shares`-th effect. The `options` are the fields of `Choices`."""
    check_switches(direct=direct)
    controls, known, choices, notes = column_names(controls), column_names(known), Choices(**options), list[str]()
    group = checked_group(data, controls, known)
    table = Table(table_units(data, group, notes), controls, known, choices, transforms or {})
    notes += code_warnings(group.columns(), [data])
    names = usable_columns(table, group, getattr(data, "axes", [pd.RangeIndex(len(group.values))])[0], notes)

    pairs, failures, effects, shared = [], [], names[share::shares], Shared.of(table, names)
    correlations, pvalues = same_row(shared, direct)
    for done, effect in enumerate(effects, 1):
        causes = [name for name in names if name != effect]
        rows, failed = direct_rows(table, causes, effect, shared) if direct else pairwise_rows(table, causes, effect)
        for row in rows:
            at = names.index(row["cause"]), names.index(effect)
            pairs.append(row | {"same_row": _number(correlations[at]), "same_row_pvalue": _number(pvalues[at])})
        failures += [[cause, effect, reason] for cause, reason in failed.items()]
        table.forget_pairs()
        if progress:
            progress(done, len(effects))
    models = [model for name in names for model in table.models(name, table.own(name))]
    backgrounds = [each.background for name in names for each in table.effects(name, table.own(name))]
    background = over_units(found for each in backgrounds for found in allowances_of(each))
    loadings = shared.factors.loadings.T.round(6).tolist() if shared.factors else []
    return {
        "pairs": pairs,
        "failures": failures,
        "columns": names,
        "nobs": table.nobs,
        "units": len(table.units),
        "max_lag": max(table.own(name).lags.most for name in names),
        "alpha": float(choices.alpha),
        "direct": bool(direct),
        "factors": [dict(zip(names, each, strict=True)) for each in loadings],
        "background": plain(background),
        "steps": [
            *steps(background, len(table.units)),
            *words.steps(direct, len(loadings)),
        ],
        "warnings": [
            *notes,
            *_lost_units(table, names),
            *_lost_rows(models),
            *series_warnings(backgrounds),
            *[words.hidden_drivers(len(loadings))] * bool(loadings and not direct),
        ],
    }


def _number(value: float) -> float | None:
    return None if np.isnan(value) else float(value)


def _lost_units(table: Table, names: list[str]) -> list[str]:
    units = len(table.units)
    lost = [f"{name} ({count} of {units})" for name in names if (count := units - len(table.own(name).spans))]
    return [words.lost_units(lost)] if lost else []


def _lost_rows(models: Sequence[NullModel]) -> list[str]:
    names = list(dict.fromkeys(model.name for model in models if model.rows.lost))
    return [words.lost_rows(names)] * bool(names)


def scan_to_dict(table: pd.DataFrame) -> dict[str, Any]:
    direct, alpha = bool(table.attrs.get("direct")), table.attrs["alpha"]
    together = table.loc[table["same_row_qvalue"] <= alpha, ["cause", "effect"]].to_numpy()
    tally = Tally(
        pairs=len(table),
        links=int(table["detected"].sum()),
        explained=int(table["explained_by"].notna().sum()) if direct else 0,
        within_a_row=len(set(map(frozenset, together))),
        factors=len(table.attrs.get("factors", ())),
        direct=direct,
        alpha=alpha,
    )
    pairs = table.astype(object).where(table.notna(), None).to_dict("records")
    if direct:
        pairs = [pair | {"given": list(pair["given"])} for pair in pairs]
    return {"summary": words.summary(tally), "method": "scan", **table.attrs, "pairs": pairs}
