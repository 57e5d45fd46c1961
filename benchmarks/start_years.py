"""Which century of sunspots gives Okabe and Inoue's Tables 7.1 and 7.2? Try each beside Sapporo's 1889 to 1988.

python benchmarks/start_years.py
"""

import tempfile
from pathlib import Path

import pandas as pd

from forecause import stationarity_test
from forecause.config.load import PAPERS_CONFIG, load_config
from forecause.files import WORKFLOW
from forecause.papers.catalogue import printed_numbers
from forecause.reading.load import load
from forecause.reading.sources.fetch import fetch

TABLES = {"table-7.1": "raw", "table-7.2": "arctan"}


def windows_missed(series: pd.DataFrame) -> int:
    """By how many windows, in all, the rates of (M) and (V) of the two pairs with sunspots miss the printed ones."""
    missed = 0
    for table, form in TABLES.items():
        for weather in ("Rain", "Temperature"):
            result = stationarity_test(series[["Sunspots", weather]], form=form)
            for criterion, rate in zip("MV", result.rates, strict=False):
                printed = printed_numbers()["okabe1994", table, f"Sunspots, {weather}: ({criterion})"]["printed"]
                missed += round(abs(rate - float(printed)) * (result.nobs - result.lags))
    return missed


def main() -> None:
    dataset = load_config(PAPERS_CONFIG).dataset("sapporo")
    with tempfile.TemporaryDirectory() as downloads:
        paths = [fetch(source, dataset, WORKFLOW, Path(downloads), []).path for source in dataset.files]
        sapporo = load(dataset, paths, dataset.columns).table
    sunspots = pd.read_csv(WORKFLOW / "data" / "sunspots.csv", index_col="year")["Sunspots"]
    centuries = {year: sunspots.loc[year : year + 99].to_numpy() for year in sunspots.index[:-99]}
    missed = pd.Series({year: windows_missed(sapporo.assign(Sunspots=values)) for year, values in centuries.items()})
    print(f"Windows missed, for the best of {len(missed)} start years and for the text's:")
    print(missed[[*missed.nsmallest(5).index, 1889]].to_string())


if __name__ == "__main__":
    main()
