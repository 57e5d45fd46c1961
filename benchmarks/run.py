"""Measure each speed target beside its baseline, and print the table of docs/performance.md."""

import platform
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
from baselines import all_pairs_passes, looped_aics
from statsmodels.tsa.stattools import grangercausalitytests

import forecause
from forecause.methods.numerics.threads import one_blas_thread, thread_count
from forecause.render.listings.formats import as_markdown

Row = tuple[str, str, str, str, bool]  # the work, our figure, its baseline, the target, and whether it is met
COMMAND = [sys.executable, "-m", "forecause"]


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The best of some repeats, since other work on the machine only ever adds time."""
    best = np.inf
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        best = min(best, time.perf_counter() - start)
    return best


def shown(duration: float) -> str:
    return f"{duration:.3g} s" if duration >= 1 else f"{1000 * duration:.3g} ms"


def noise(*shape: int) -> np.ndarray:
    return np.random.default_rng(0).standard_normal(shape)


def all_pairs() -> Iterator[Row]:
    x, y = noise(2, 20_000)
    all_pairs_passes(x[:50], y[:50], 1, 1.5, 1)
    for lags, target in ((1, 100), (3, 30)):
        for name, passes in (("bwz_test", 1), ("dp_test", 2)):
            ours = seconds(partial(getattr(forecause, name), cause=x, effect=y, lags=lags, radius=1.5), 15)
            loop = seconds(partial(all_pairs_passes, x, y, lags, 1.5, passes))
            work = f"{name}, T = 20,000, lag {lags}"
            yield (
                work,
                shown(ours),
                f"double loop {shown(loop)}: {loop / ours:.0f}×",
                f"{target}×",
                loop / ours >= target,
            )


def growth(name: str) -> tuple[float, float, float]:
    """Seconds at 100,000 and 1,000,000 rows, and the peak memory of the process in GB."""
    x, y = noise(2, 10**6)
    y += 0.1 * np.roll(x, 1) ** 2
    times = [seconds(partial(getattr(forecause, name), cause=x[:n], effect=y[:n]), 2) for n in (10**5, 10**6)]
    unit = 1 if sys.platform == "darwin" else 1024
    return times[0], times[1], resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9


def long_series() -> Iterator[Row]:
    for name, most in (("bwz_test", 25), ("dp_test", 25), ("verdict", 15), ("bai_test", 15)):
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            short, long, memory = fresh.submit(growth, name).result()
        ours, baseline = f"{shown(long)}, {memory:.2f} GB", f"T = 100,000 {shown(short)}: {long / short:.1f}×"
        met = long < 60 and long / short <= most and memory < 2
        yield f"{name}, T = 1,000,000", ours, baseline, f"60 s, 2 GB, at most {most}×", met


def model_search() -> Iterator[Row]:
    data = noise(336, 3)
    roles = {"effect": data[:, 0], "controls": data[:, 1], "cause": data[:, 2]}
    search = partial(forecause.select_model, **roles, lags=range(7, 21), intercept=False, standardize=False)
    aics: list[float] = []
    ours, loop = seconds(search, 3), seconds(one_blas_thread(lambda: aics.extend(looped_aics(data, range(7, 21)))))
    ranking = search()
    same = np.allclose(np.sort(aics), ranking["aic"], rtol=0, atol=1e-8)
    baseline = f"loop of fits {shown(loop)}: {loop / ours:.0f}×"
    yield f"AIC search, {len(ranking):,} models", shown(ours), baseline, "10×, same ranking", loop / ours >= 10 and same


def verdicts() -> Iterator[Row]:
    x, y = noise(2, 300)
    one = seconds(partial(forecause.verdict, cause=x, effect=y), 30)
    yield "verdict, T = 300", shown(one), "", "20 ms", one < 0.02
    table = pd.DataFrame(noise(1000, 100))
    ours = seconds(partial(forecause.scan, table, max_lag=10)) / 9900
    linear = seconds(one_blas_thread(partial(grangercausalitytests, table[[0, 1]].to_numpy(), 10)), 20)
    baseline = f"statsmodels, lags 1 to 10, {shown(linear)}"
    yield "scan, 100 × 1,000, per pair", shown(ours), baseline, "faster", ours < linear


def commands() -> Iterator[Row]:
    folder = Path(tempfile.mkdtemp())
    run = partial(subprocess.run, check=True, capture_output=True)
    pd.DataFrame(noise(1000, 2), pd.date_range("2020", periods=1000), ["x", "y"]).to_csv(folder / "data.csv")
    test = seconds(partial(run, [*COMMAND, "test", folder / "data.csv", "--cause", "x", "--effect", "y"]), 3)
    yield "forecause test, 1,000 rows", shown(test), "", "2 s", test < 2
    shutil.rmtree(folder)


if __name__ == "__main__":
    forecause.bai_test(cause=noise(99), effect=noise(100)[1:] ** 2, variance="bootstrap")  # compiles its kernel
    table = []
    for group in (all_pairs, long_series, model_search, verdicts, commands):
        for *cells, met in group():
            table.append(
                dict(zip(("Work", "Ours", "Baseline", "Target", "Met"), (*cells, "yes" if met else "no"), strict=True))
            )
            print(*table[-1].values(), sep="; ", file=sys.stderr)
    print(as_markdown(table))
    print(f"{thread_count()} cores, {platform.machine()}, Python {platform.python_version()}")
