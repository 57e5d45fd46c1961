"""Measure each kind of work beside its baseline, and print the table of docs/performance.md."""

import argparse
import os
import pickle
import platform
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
import pandas as pd
from scipy import signal

import forecause
from forecause.numerics.threads import one_blas_thread, thread_count
from forecause.render.listings.formats import as_markdown

AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+bmi,+bmi2,+fma,+lzcnt,+popcnt"}
RELEASE, FRED_MD = "BENCHMARK_RELEASE", "BENCHMARK_FRED_MD"  # variables, by which each row's process gets the flags
DOU = {"lags": range(7, 21), "intercept": False, "standardize": False}  # the 3,584 models of the paper's search


class Row(NamedTuple):
    work: str
    ours: str
    baseline: str = ""


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The best of some repeats, since other work on the machine only ever adds time."""
    best = np.inf
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        best = min(best, time.perf_counter() - start)
    return best


def gigabytes() -> float:
    """The peak memory of this process."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9


def shown(duration: float) -> str:
    return f"{duration:.3g} s" if duration >= 1 else f"{1000 * duration:.3g} ms"


def in_new_process(measure: Callable[[], Row]) -> Row:
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        return fresh.submit(measure).result()


def noise(*shape: int) -> np.ndarray:
    return np.random.default_rng(0).standard_normal(shape)


def linked(rows: int) -> pd.DataFrame:
    """A cause with a curved link to the effect, and an unrelated control. Its columns are named as the arguments."""
    y, z, x = noise(3, rows)
    return pd.DataFrame({"effect": y + 0.1 * np.roll(x, 1) ** 2, "controls": z, "cause": x})


def all_pairs(test: str, lags: int) -> Row:
    from baselines import all_pairs_passes  # here, so that numba is not in the other rows' memory

    x, y = noise(2, 20_000)
    all_pairs_passes(x[:50], y[:50], 1, 1.5, 1)
    ours = seconds(partial(getattr(forecause, test), cause=x, effect=y, lags=lags, radius=1.5), 15)
    loop = seconds(partial(all_pairs_passes, x, y, lags, 1.5, 2 if test == "dp_test" else 1))
    baseline = f"double loop {shown(loop)}: {loop / ours:.0f}×"
    return Row(f"{test}, T = 20,000, lag {lags}", shown(ours), baseline)


def with_avx2_alone(measure: Callable[[], Row]) -> Row:
    """Numba compiles our kernels and the baseline as for a processor with no AVX-512."""
    from llvmlite.binding import get_host_cpu_features

    if not get_host_cpu_features().get("avx2"):
        return Row("With AVX2 alone", "this processor has no AVX2")
    with tempfile.TemporaryDirectory() as cache, mock.patch.dict(os.environ, AVX2, NUMBA_CACHE_DIR=cache):
        row = in_new_process(measure)
    return row._replace(work=f"{row.work}, AVX2 alone")


def million_rows(test: str, repeats: int = 1, hourly: bool = False) -> Row:
    table = linked(10**6)
    table = table.set_axis(pd.date_range("1900", periods=10**6, freq="h")) if hourly else table.drop(columns="controls")
    short = seconds(partial(getattr(forecause, test), **table[: 10**5]), repeats + 1)
    long = seconds(partial(getattr(forecause, test), **table), repeats)
    return Row(
        f"{test}, T = 1,000,000{', hourly, with a control' * hourly}",
        f"{shown(long)}, {gigabytes():.2f} GB",
        f"T = 100,000 {shown(short)}: {long / short:.1f}×",
    )


def short_verdict() -> Row:
    x, y = noise(2, 300)
    took = seconds(partial(forecause.verdict, cause=x, effect=y), 30)
    return Row("verdict, T = 300", shown(took))


def panel() -> Row:
    table = linked(10**5).drop(columns="controls").set_axis(pd.MultiIndex.from_product([range(1000), range(100)]))
    took = seconds(partial(forecause.verdict, **table))
    ours = f"{shown(took)}, {gigabytes():.2f} GB"
    return Row("verdict, 1,000 units of 100 rows", ours)


def beside_a_release(call: str, table: pd.DataFrame, repeats: int) -> tuple[float, str]:
    """Our time for a `call` on the `table`, and with --release that of the release too."""
    ours = seconds(partial(eval, call, {"forecause": forecause, "table": table}), repeats)
    if not (source := os.environ.get(RELEASE)):
        return ours, ""
    code = (
        "import forecause, pickle, sys, timeit; table = pickle.load(sys.stdin.buffer); forecause.scan; "
        f"print(forecause.__version__, min(timeit.repeat(lambda: {call}, number=1, repeat={repeats})))"
    )
    environment = os.environ | {"PYTHONPATH": source}
    said = subprocess.check_output([sys.executable, "-c", code], input=pickle.dumps(table), env=environment).split()
    return ours, f"release {said[0].decode()} {shown(float(said[1]))}: {float(said[1]) / ours:.1f}×"


def timeline() -> Row:
    took, baseline = beside_a_release("forecause.timeline(**table)", linked(1000).drop(columns="controls"), 7)
    return Row("timeline, T = 1,000", shown(took), baseline)


def weekly(rows: int) -> dict[str, pd.Series]:
    """A persistent cause with a slow link to an effect that has a cycle of seven rows, which doubles the models."""
    x, y = signal.lfilter([1], [1, -0.6], noise(2, rows))
    y += signal.lfilter([0, 0, 0.3, 0.2], [1, -0.5], x) + 3 * np.sin(np.arange(rows) * 2 * np.pi / 7)
    days = pd.date_range("1900", periods=rows, unit="s")
    return {"cause": pd.Series(x, days), "effect": pd.Series(y, days)}


def forecasting(method: str, rows: int) -> Row:
    short, long = (
        seconds(partial(getattr(forecause, method), **weekly(each)), 1 + 2 * (each < 10**5))
        for each in (rows // 10, rows)
    )
    baseline = f"T = {rows // 10:,} {shown(short)}: {long / short:.1f}×" * (rows < 10**5)  # or it has its own row
    return Row(f"{method}, T = {rows:,}", f"{shown(long)}, {gigabytes():.2f} GB", baseline)


def robustness() -> Row:
    short, long = (
        {role: series.set_axis(pd.date_range("1900", periods=rows, freq=step)) for role, series in weekly(rows).items()}
        for rows, step in ((600, "MS"), (6000, "D"))
    )
    first = seconds(partial(forecause.robustness, **short))  # with no repeats, as each horizon's prior is built once
    baseline = f"T = 6,000 {shown(seconds(partial(forecause.robustness, **long)))}"
    return Row("robustness, T = 600, with its seasons", shown(first), baseline)


def model_search() -> Row:
    from baselines import looped_aics

    table, aics = linked(336), list[float]()
    search = partial(forecause.select_model, **table, **DOU)
    ours = seconds(search, 3)
    loop = seconds(one_blas_thread(lambda: aics.extend(looped_aics(table.to_numpy(), DOU["lags"]))))
    np.testing.assert_allclose(np.sort(aics), search()["aic"], rtol=0, atol=1e-8)
    work, baseline = f"AIC search, {len(aics):,} models", f"loop of fits {shown(loop)}: {loop / ours:.0f}×"
    return Row(work, shown(ours), baseline)


def search_and_test() -> Row:
    table = linked(336)
    table["effect"] += np.roll(table["cause"], 1)  # a winner without the cause would need no draws
    took = seconds(partial(forecause.charn_test, **table, **DOU, select="aic", draws=999), 2)
    return Row("The same search, then PT with 999 draws", shown(took))


def scan() -> Row:
    from statsmodels.tsa.stattools import grangercausalitytests

    table = pd.DataFrame(noise(1000, 100))
    ours = seconds(partial(forecause.scan, table, max_lag=10)) / 9900
    linear = seconds(one_blas_thread(partial(grangercausalitytests, table[[0, 1]].to_numpy(), 10)), 20)
    baseline = f"statsmodels, lags 1 to 10, {shown(linear)}"
    return Row("scan, 100 × 1,000, per pair", shown(ours), baseline)


def ring() -> pd.DataFrame:
    """Each series follows itself and the one before."""
    values = noise(1000, 100)
    for t in range(1, len(values)):
        values[t] += 0.4 * (values[t - 1] + np.roll(values[t - 1], 1))
    return pd.DataFrame(values).add_prefix("s")


def direct_scan() -> Row:
    took, baseline = beside_a_release("forecause.scan(table, direct=True)", ring(), 2)
    return Row("scan for direct links, 100 × 1,000, on one core", f"{shown(took)}, {gigabytes():.2f} GB", baseline)


def command_seconds(*words: object, repeats: int = 3) -> float:
    command = [sys.executable, "-m", "forecause", *map(str, words)]
    return seconds(partial(subprocess.run, command, check=True, capture_output=True), repeats)


def scan_command() -> Row:
    with tempfile.TemporaryDirectory() as folder:
        ring().to_csv(path := Path(folder, "ring.csv"), index=False)
        took = command_seconds("scan", path, "--direct", repeats=1)
    return Row(f"The same by forecause scan, on {thread_count()} cores", shown(took))


def target_command() -> Row:
    work, path = "forecause scan of FRED-MD for one target", os.environ.get(FRED_MD)
    return Row(work, shown(command_seconds("scan", path, "--effect", "INDPRO")) if path else "needs --fred-md")


def write_hourly(folder: str, rows: int) -> Path:
    path = Path(folder, "data.csv")
    linked(rows).round(4).set_axis(pd.date_range("1900", periods=rows, freq="h", name="time")).to_csv(path)
    return path


def reading() -> Row:
    with tempfile.TemporaryDirectory() as folder:
        path = write_hourly(folder, 10**6)
        plain = seconds(partial(pd.read_csv, path, index_col=0, parse_dates=True))
        ours = seconds(partial(forecause.read_table, path))
    baseline = f"pandas.read_csv {shown(plain)}"
    return Row("read_table, 1,000,000 dated rows of 3 series", shown(ours), baseline)


def command() -> Row:
    with tempfile.TemporaryDirectory() as folder:
        took = command_seconds("test", write_hourly(folder, 1000), "--cause", "cause", "--effect", "effect")
    return Row("forecause test, 1,000 rows", shown(took))


ROWS: dict[str, Callable[[], Row]] = {
    "bwz": partial(all_pairs, "bwz_test", 1),
    "dp": partial(all_pairs, "dp_test", 1),
    "dp-avx2": partial(with_avx2_alone, partial(all_pairs, "dp_test", 1)),
    "bwz-lag-3": partial(all_pairs, "bwz_test", 3),
    "dp-lag-3": partial(all_pairs, "dp_test", 3),
    "bwz-million": partial(million_rows, "bwz_test"),
    "dp-million": partial(million_rows, "dp_test"),
    "bai-million": partial(million_rows, "bai_test", repeats=3),
    "verdict-million": partial(million_rows, "verdict"),
    "verdict-hourly": partial(million_rows, "verdict", hourly=True),
    "verdict": short_verdict,
    "panel": panel,
    "timeline": timeline,
    **{name: partial(forecasting, name, 10**4) for name in ("forecast", "backtest")},
    **{f"{name}-long": partial(forecasting, name, 10**5) for name in ("forecast", "backtest")},
    "robustness": robustness,
    "search": model_search,
    "search-and-test": search_and_test,
    "scan": scan,
    "direct-scan": direct_scan,
    "scan-command": scan_command,
    "target-command": target_command,
    "reading": reading,
    "command": command,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", help=f"any of {', '.join(ROWS)}; all by default")
    parser.add_argument("--release", default="", metavar="SRC", help="an earlier release's src folder, as a baseline")
    parser.add_argument("--fred-md", default="", metavar="CSV", help="the monthly file of FRED-MD")
    asked = parser.parse_args()
    os.environ |= {RELEASE: asked.release, FRED_MD: asked.fred_md}
    names = asked.rows or list(ROWS)
    if unknown := [name for name in names if name not in ROWS]:
        parser.error(f"there is no row {unknown[0]!r}; choose from {', '.join(ROWS)}")
    table = []
    for name in names:
        row = in_new_process(ROWS[name])  # so that the peak memory is this row's
        cells = row._asdict()
        table.append({key.capitalize(): cell for key, cell in cells.items()})
        print(*cells.values(), sep="; ", file=sys.stderr)
    print(as_markdown(table))
    print(f"{thread_count()} cores, {platform.machine()}, Python {platform.python_version()}")
