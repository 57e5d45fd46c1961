"""Score the direct scan beside tigramite's PCMCI on tables with a known graph, and print a table of docs/many.md.

Each table is a `<name>.csv` beside a `<name>.truth.csv`, which has a `cause` and an `effect` for each link. Tables
whose names differ only after the last underscore are one set.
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
from forecause.methods.numerics.threads import one_blas_thread
from forecause.render.listings.formats import as_markdown

Method = Callable[[pd.DataFrame], pd.Series]  # p-values, by cause and effect
RATE = 0.05  # of false discoveries
MISSING = 1e9  # tigramite's stand-in for a hole


def ours(table: pd.DataFrame, direct: bool) -> pd.Series:
    return forecause.scan(table, direct=direct).set_index(["cause", "effect"])["pvalue"]


@one_blas_thread
def pcmci(table: pd.DataFrame, lags: int, pc_alpha: float | None) -> pd.Series:
    """With partial correlation. A pair's p-value is its smallest over the lags, times their number."""
    from tigramite.data_processing import DataFrame
    from tigramite.independence_tests.parcorr import ParCorr
    from tigramite.pcmci import PCMCI

    data = DataFrame(table.fillna(MISSING).to_numpy(), missing_flag=MISSING if table.isna().any(axis=None) else None)
    found = PCMCI(data, ParCorr()).run_pcmci(tau_min=1, tau_max=lags, pc_alpha=pc_alpha)
    return pd.DataFrame(
        np.minimum(lags * found["p_matrix"][:, :, 1:].min(axis=2), 1), table.columns, table.columns
    ).stack()


def scores(method: Method, truth_file: Path) -> dict[str, float]:
    """A pair that a method leaves out counts as not found."""
    table = pd.read_csv(truth_file.with_name(truth_file.name.replace(".truth", "")))
    truth = pd.read_csv(truth_file, dtype=str)
    pairs = pd.MultiIndex.from_tuples([(a, b) for a in table for b in table if a != b])
    start = time.process_time()
    pvalues = method(table).reindex(pairs, fill_value=1).to_numpy()
    seconds = time.process_time() - start

    true, found = (
        pairs.isin(list(zip(truth["cause"], truth["effect"], strict=True))),
        stats.false_discovery_control(pvalues) <= RATE,
    )
    ranked = true.any() and not true.all()
    return {
        "F1": 2 * (true & found).sum() / (true.sum() + found.sum()) if true.any() else np.nan,
        "Wrong": (found & ~true).sum() / max(found.sum(), 1),
        "AUROC": stats.mannwhitneyu(pvalues[~true], pvalues[true])[0] / true.sum() / (~true).sum()
        if ranked
        else np.nan,
        "Seconds": seconds,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="searched with its subfolders")
    parser.add_argument("--lags", type=int, default=3, help="PCMCI's; a scan chooses its own")
    parser.add_argument("--pc-alpha", default="0.05", help="PCMCI's; 'auto' lets it choose, which is slower")
    parser.add_argument("--methods", nargs="+", choices=["direct", "pairwise", "pcmci"], default=["direct", "pcmci"])
    asked = parser.parse_args()
    methods: dict[str, Method] = {
        "direct": partial(ours, direct=True),
        "pairwise": partial(ours, direct=False),
        "pcmci": partial(pcmci, lags=asked.lags, pc_alpha=None if asked.pc_alpha == "auto" else float(asked.pc_alpha)),
    }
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
        means = pd.DataFrame(pd.DataFrame([scores(methods[m], file) for file in files]).mean() for m in asked.methods)
        cells = {title: " / ".join(f"{value:.2f}" for value in column.dropna()) for title, column in means.items()}
        rows.append({"Set": name, "Tables": len(files), **cells})
    print(f"Each cell is {' / '.join(asked.methods)}.\n\n{as_markdown(rows)}")


if __name__ == "__main__":
    main()
