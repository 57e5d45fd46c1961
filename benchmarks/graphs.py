"""Score the direct scan beside tigramite's PCMCI on tables with a known graph, and print a table of docs/many.md.

Each table is a `<name>.csv` beside a `<name>.truth.csv`, which has a `cause` and an `effect` for each link. Tables
whose names differ only after the last underscore are one set. With --same-row, the links of `lag` 0 are scored
instead, without their direction and beside PCMCI+.
"""

import argparse
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import forecause
from forecause.numerics.threads import one_blas_thread
from forecause.render.listings.formats import as_markdown

Method = Callable[[pd.DataFrame], pd.Series]  # p-values by cause and effect, or for the same row q-values
RATE = 0.05  # of false discoveries
MISSING = 1e9  # tigramite's stand-in for a hole


def ours(table: pd.DataFrame, direct: bool, same_row: bool) -> pd.Series:
    return forecause.scan(table, direct=direct).set_index(["cause", "effect"])[
        "same_row_qvalue" if same_row else "pvalue"
    ]


@one_blas_thread
def pcmci(table: pd.DataFrame, lags: int, pc_alpha: float | None, same_row: bool) -> pd.Series:
    """With partial correlation. A pair's p-value is its smallest over the lags, times their number."""
    from tigramite.data_processing import DataFrame
    from tigramite.independence_tests.parcorr import ParCorr
    from tigramite.pcmci import PCMCI

    data = DataFrame(table.fillna(MISSING).to_numpy(), missing_flag=MISSING if table.isna().any(axis=None) else None)
    if same_row:
        pvalues = PCMCI(data, ParCorr()).run_pcmciplus(tau_max=lags, pc_alpha=pc_alpha)["p_matrix"][:, :, 0]
    else:
        found = PCMCI(data, ParCorr()).run_pcmci(tau_min=1, tau_max=lags, pc_alpha=pc_alpha)
        pvalues = np.minimum(lags * found["p_matrix"][:, :, 1:].min(axis=2), 1)
    pairs = pd.DataFrame(pvalues, table.columns, table.columns).stack().drop([(name, name) for name in table])
    return pd.Series(stats.false_discovery_control(pairs), pairs.index) if same_row else pairs


def scores(method: Method, truth_file: Path, same_row: bool) -> dict[str, float]:
    """A pair that a method leaves out counts as not found."""
    table = pd.read_csv(truth_file.with_name(truth_file.name.replace(".truth", "")))
    truth = pd.read_csv(truth_file, dtype=str).reindex(columns=["cause", "effect", "lag"])
    truth = truth[(truth["lag"] == "0") == same_row]
    links = list(zip(truth["cause"], truth["effect"], strict=True))
    pairs = pd.MultiIndex.from_tuples([(a, b) for a in table for b in table if a != b])
    start = time.process_time()
    values = method(table).reindex(pairs, fill_value=1).to_numpy()
    seconds = time.process_time() - start

    true, found = (
        pairs.isin(links + [link[::-1] for link in links if same_row]),
        (values if same_row else stats.false_discovery_control(values)) <= RATE,
    )
    ranked = true.any() and not true.all()
    return {
        "F1": 2 * (true & found).sum() / (true.sum() + found.sum()) if true.any() else np.nan,
        "Found": (true & found).sum() / true.sum() if true.any() else np.nan,
        "Wrong": (found & ~true).sum() / max(found.sum(), 1),
        "AUROC": stats.mannwhitneyu(values[~true], values[true])[0] / true.sum() / (~true).sum() if ranked else np.nan,
        "Seconds": seconds,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="searched with its subfolders")
    parser.add_argument("--lags", type=int, default=3, help="PCMCI's; a scan chooses its own")
    parser.add_argument("--pc-alpha", default="0.05", help="PCMCI's; 'auto' lets it choose, which is slower")
    parser.add_argument("--methods", nargs="+", choices=["direct", "pairwise", "pcmci"], default=["direct", "pcmci"])
    parser.add_argument("--same-row", action="store_true")
    asked = parser.parse_args()
    methods: dict[str, Callable[..., pd.Series]] = {
        "direct": partial(ours, direct=True),
        "pairwise": partial(ours, direct=False),
        "pcmci": partial(pcmci, lags=asked.lags, pc_alpha=None if asked.pc_alpha == "auto" else float(asked.pc_alpha)),
    }
    methods = {name: partial(method, same_row=asked.same_row) for name, method in methods.items()}
    sets: dict[str, list[Path]] = {}
    for file in sorted(asked.folder.rglob("*.truth.csv")):
        name = file.name.removesuffix(".truth.csv").rsplit("_", 1)[0]
        sets.setdefault(" ".join(dict.fromkeys([*file.relative_to(asked.folder).parts[:-1], name])), []).append(file)
    if not sets:
        parser.error(f"There is no <name>.truth.csv in {asked.folder}.")
    for method in asked.methods:  # so that no import is timed
        methods[method](pd.DataFrame(np.random.default_rng(0).standard_normal((100, 2)), columns=["a", "b"]))

    rows = []
    for name, files in sets.items():
        means = pd.DataFrame(
            pd.DataFrame([scores(methods[m], file, asked.same_row) for file in files]).mean() for m in asked.methods
        )
        cells = {title: " / ".join(f"{value:.2f}" for value in column.dropna()) for title, column in means.items()}
        rows.append({"Set": name, "Tables": len(files), **cells})
    print(f"Each cell is {' / '.join(asked.methods)}.\n\n{as_markdown(rows)}")


if __name__ == "__main__":
    main()
