"""The verdict for every ordered pair of a table's columns, with the false discovery rate controlled."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from forecause.errors import InputError
from forecause.methods.arrays import Data
from forecause.methods.options import check_switches, checked_seed
from forecause.methods.own.steps import some, steps_taken
from forecause.methods.scans.links import Causes
from forecause.methods.scans.table import Table
from forecause.methods.threads import one_blas_thread
from forecause.methods.verdict.choices import Choices
from forecause.methods.verdict.doubts import doubts

Progress = Callable[[int, int], None]


def scan(
    table: Data,
    *,
    controls: Sequence[str] = (),
    known: Sequence[str] = (),
    direct: bool = False,
    seed: int = 0,
    progress: Progress | None = None,
    **choices: Any,
) -> pd.DataFrame:
    """A row for each ordered pair of columns, strongest first, with the p-value that `verdict` gives it.

    `qvalue` is Benjamini and Hochberg's, and `detected` marks q ≤ `alpha`. `kind`, `lag` and `sign` are given for
    those. `controls` and `known` name columns that every pair is tested given. The `choices` are the verdict's:
    `max_lag`, `season`, `trend`, `difference` and `alpha`. `attrs` holds `warnings` and `steps`. `progress` is called
    with the number of effects done and their total.

    With `direct`, each pair is tested given the other columns that matter for its effect, which `given` lists. A link
    that showed pair by pair and then went away is `explained_by` one of them.

    >>> import numpy as np
    >>> table = pd.DataFrame(np.random.default_rng(0).standard_normal((300, 3)), columns=list("abc"))
    >>> table["b"] += np.roll(table["a"], 1)
    >>> table["c"] += np.roll(table["b"], 1)
    >>> scan(table, direct=True).query("detected")[["cause", "effect", "lag"]].values.tolist()
    [['b', 'c', 1], ['a', 'b', 1]]
    """
    checked_seed(seed)
    return merged(
        [scan_share(table, 0, 1, controls=controls, known=known, direct=direct, progress=progress, **choices)]
    )


@one_blas_thread
def scan_share(
    table: Data,
    share: int,
    shares: int,
    *,
    controls: Sequence[str] = (),
    known: Sequence[str] = (),
    direct: bool = False,
    progress: Progress | None = None,
    **choices: Any,
) -> dict[str, Any]:
    """The pairs of every `shares`-th effect."""
    check_switches(direct=direct)
    controls, known = ([names] if isinstance(names, str) else list(names) for names in (controls, known))
    data = Table(table, controls, known, Choices(**choices))
    own = {name: data.modelled(data.shared(name), [], name) for name in data.names}
    models = [model for name, stretches in own.items() for model in data.models(name, stretches)]

    pairs, failures = [], []
    effects = data.names[share::shares]
    for done, effect in enumerate(effects, 1):
        causes = Causes(data, effect)
        pairs += causes.direct_rows() if direct else [causes.row(cause) for cause in causes.names]
        failures += [[cause, effect, reason] for cause, reason in causes.failures.items()]
        data.forget_pairs()
        if progress:
            progress(done, len(effects))
    return {
        "pairs": pairs,
        "failures": failures,
        "columns": data.names,
        "nobs": sum(len(part.clock.index) for part in data.parts),
        "units": len(data.parts),
        "max_lag": max(stretches.lags.most for stretches in own.values()),
        "alpha": float(data.choices.alpha),
        "direct": bool(direct),
        "steps": list(steps_taken(models, len(data.parts))),
        "warnings": [*data.notes, *_lost_rows(models), *doubts(models)],
    }


def _lost_rows(models: Sequence[Any]) -> list[str]:
    names = list(dict.fromkeys(model.name for model in models if model.rows.lost))
    return [f"Rows with holes in {some(names)} were skipped. Each pair's nobs says how many it has."] * bool(names)


def merged(shares: list[dict[str, Any]]) -> pd.DataFrame:
    """The whole scan from its shares. The order of its rows does not depend on how it was split."""
    from scipy.stats import false_discovery_control  # slow to import

    attrs = {key: value for key, value in shares[0].items() if key not in ("pairs", "failures")}
    failures = sorted(failure for share in shares for failure in share["failures"])
    table = pd.DataFrame([pair for share in shares for pair in share["pairs"]])
    if table.empty:
        raise InputError(f"No pair of columns can be tested. {failures[0][0]} → {failures[0][1]}: {failures[0][2]}")
    if failures:
        pairs, reason = some([f"{cause} → {effect}" for cause, effect, _ in failures], 5), failures[0][2].split(". ")[0]
        attrs["warnings"] = [
            *attrs["warnings"],
            f"{len(failures):,} pairs were left out: {pairs}. The first: {reason}.",
        ]

    table = table.sort_values(["pvalue", "cause", "effect"], ignore_index=True)
    table.insert(3, "qvalue", false_discovery_control(table["pvalue"]))
    table.insert(4, "detected", table["qvalue"] <= attrs["alpha"])
    for column, kind in (("kind", "string"), ("lag", "Int64"), ("sign", "Int64")):
        table[column] = table[column].astype(kind).where(table["detected"])
    if attrs["direct"]:
        gone = (false_discovery_control(table["pairwise_pvalue"]) <= attrs["alpha"]) & ~table["detected"]
        table["explained_by"] = table["explained_by"].astype("string").where(gone)
        table["given"] = table["given"].map(tuple)
    table.attrs = attrs
    return table


def scan_to_dict(table: pd.DataFrame) -> dict[str, Any]:
    found, direct = int(table["detected"].sum()), table.attrs.get("direct")
    summary = (
        f"The past of one series helps to predict another{', given the others that matter,' if direct else ''} in "
        f"{found:,} of {len(table):,} ordered pairs, at a false discovery rate of {100 * table.attrs['alpha']:g}%."
    )
    if direct and (gone := int(table["explained_by"].notna().sum())):
        summary += f" {gone:,} more showed pair by pair, and went away."
    pairs = table.astype(object).where(table.notna(), None).to_dict("records")
    if direct:
        pairs = [pair | {"given": list(pair["given"])} for pair in pairs]
    return {"summary": summary, "method": "scan", **table.attrs, "pairs": pairs}
