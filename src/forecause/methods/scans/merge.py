"""Put a scan's shares together: control the false discovery rate, and give each link that is found its size."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from forecause.errors import InputError
from forecause.methods.response.estimate import Estimate, Question
from forecause.methods.scans.columns import checked_group, column_names, first_sentence
from forecause.methods.scans.hidden import Shared
from forecause.methods.scans.table import Table
from forecause.methods.verdict.describe import Named
from forecause.model.frame import Choices, Transforms
from forecause.numerics.arrays import Data, Floats
from forecause.numerics.threads import one_blas_thread
from forecause.samples.panels import table_units
from forecause.words.scans import lost_pairs, opposite_signs


@one_blas_thread
def merged(
    shares: list[dict[str, Any]],
    data: Data,
    *,
    controls: Sequence[str] = (),
    known: Sequence[str] = (),
    direct: bool = False,
    transforms: Transforms | None = None,
    **options: Any,
) -> pd.DataFrame:
    """The whole scan from its shares, and from what they were given. It does not depend on how it was split."""
    attrs = {key: value for key, value in shares[0].items() if key not in ("pairs", "failures")}
    failures = sorted(failure for share in shares for failure in share["failures"])
    table = pd.DataFrame([pair for share in shares for pair in share["pairs"]])
    if table.empty:
        raise InputError(f"No pair of columns can be tested. {failures[0][0]} → {failures[0][1]}: {failures[0][2]}")
    if failures:
        attrs["warnings"] = [
            *attrs["warnings"],
            lost_pairs([(x, y) for x, y, _ in failures], first_sentence(failures[0][2])),
        ]

    table = table.sort_values(["pvalue", "cause", "effect"], ignore_index=True)
    table.insert(3, "qvalue", _qvalues(table["pvalue"].to_numpy()))
    table.insert(4, "detected", table["qvalue"] <= attrs["alpha"])
    for column, kind in (("kind", "string"), ("lag", "Int64"), ("sign", "Int64"), ("term", "string")):
        table[column] = table[column].astype(kind).where(table["detected"])
    table["same_row"], table["same_row_qvalue"] = table["same_row"].astype(float), _same_row_qvalues(table)
    del table["same_row_pvalue"]
    if direct:
        gone = (_qvalues(table["pairwise_pvalue"].to_numpy()) <= attrs["alpha"]) & ~table["detected"]
        table["explained_by"] = table["explained_by"].astype("string").where(gone)
        table["given"] = table["given"].map(tuple)
    controls, known = column_names(controls), column_names(known)
    units = table_units(data, checked_group(data, controls, known), [])
    series = Table(units, controls, known, Choices(**options), transforms or {})
    _add_sizes(table, series, Shared.of(series, attrs["columns"]) if direct and attrs["factors"] else None)
    table.attrs = attrs | {"warnings": [*attrs["warnings"], *_opposite_signs(table)]}
    return table


def _same_row_qvalues(table: pd.DataFrame) -> pd.Series:
    """The two orders of a pair are one test."""
    pairs = pd.Series([tuple(sorted(pair)) for pair in zip(table["cause"], table["effect"], strict=True)])
    pvalues = table["same_row_pvalue"].astype(float).groupby(pairs).first().dropna()
    return pairs.map(dict(zip(pvalues.index, _qvalues(pvalues.to_numpy()), strict=True))).astype(float)


def _qvalues(pvalues: Floats) -> Floats:
    from scipy.stats import false_discovery_control  # slow to import

    return np.atleast_1d(false_discovery_control(pvalues))


def _add_sizes(pairs: pd.DataFrame, table: Table, shared: Shared | None) -> None:
    """The `total` of each link in the mean, and its `delay` if something clearly comes later.

    The response also has its say in the kind, lag and sign. What two series share in a row is no effect if it
    may be the work of the `shared` factors.
    """
    delays, totals = pd.Series(index=pairs.index, dtype="Int64"), pd.Series(index=pairs.index, dtype=float)
    for link in pairs[pairs["detected"] & (pairs["kind"] != "variance")].itertuples():
        with suppress(InputError):  # too few rows beside what is given, which leaves the size empty
            units = table.backgrounds(link.cause, link.effect, getattr(link, "given", ()))
            spans = table.shared([link.cause], link.effect).spans
            drivers = [list(shared.drivers(link.effect, span)) for span in spans] if shared else None
            estimate = Estimate(units, Question.beside_a_test(units, same_row=not shared), drivers=drivers)
            table.forget_pairs()
            is_timed = estimate.is_likely(table.choices.alpha) and not estimate.is_mostly_beyond
            delays[link.Index], totals[link.Index] = estimate.delay if is_timed else pd.NA, estimate.total
            named = Named(link.kind, link.lag, None if pd.isna(link.sign) else link.sign, link.has_slope, link.bend)
            pairs.loc[link.Index, ["kind", "lag", "sign"]] = list(named.beside(estimate)[:3])
    del pairs["has_slope"], pairs["bend"]
    pairs.insert(pairs.columns.get_loc("sign") + 1, "delay", delays)
    pairs.insert(pairs.columns.get_loc("sign") + 2, "total", totals)


def _opposite_signs(pairs: pd.DataFrame) -> list[str]:
    opposite = pairs[(pairs["sign"] * pairs["total"] < 0).fillna(False)]
    return [opposite_signs(list(zip(opposite["cause"], opposite["effect"], strict=True)))] * (not opposite.empty)
