"""What `make calibration` does not measure of the timeline, and of the spectral, search and panel tests.

python benchmarks/when.py [--runs N] [--seed N] [PART ...]
"""

import argparse
from functools import partial

import numpy as np
from scipy.signal import lfilter

from forecause import InputError, charn_test, dh_test, spectral_test, timeline
from forecause.studies.cases.panels import PANELS
from forecause.studies.cases.processes import CORE, PROCESSES
from forecause.studies.cases.real_pairs import REAL

PLAIN = list(CORE)[:7]
HARDER = ["random-walks", "common-week", "confounded", "garch", "skewed", "near-unit-root", "common-break"]
quick_timeline = partial(timeline, draws=199)  # the level is the same, and the power a little less


def report(name, test, samples, **measures):
    results = []
    for seed, sample in enumerate(samples):
        try:
            results.append(test(**sample, seed=seed))
        except InputError:
            continue
    rates = (f"{label} {np.mean([measure(result) for result in results]):.3f}" for label, measure in measures.items())
    print(f"{name:24} {len(results):5} runs  {'  '.join(rates)}", flush=True)


def link(result):
    return result.pvalue <= 0.05


def changes(result):
    return result.change_pvalue <= 0.05


def covers(slope):
    return lambda result: bool(np.all((result.course.low <= slope) & (slope <= result.course.high)))


def driven(rng, runs, slope, length=400, cause_sd=1, effect_sd=1, lag=1, memory=0.5):
    """x is AR(0.5), and y = 0.4y′ + slope·x′ + b. The slope and the shocks' sizes may vary by row."""
    for _ in range(runs):
        a, b = rng.standard_normal((2, length))
        x = lfilter([1], [1, -memory], a * cause_sd)
        pushes = slope * np.r_[np.zeros(lag), x[:-lag]] + b * effect_sd
        yield {"cause": x, "effect": lfilter([1], [1, -0.4], pushes)}


def no_link(rng, runs, names):
    for name in names:
        samples = PROCESSES[name].draw(rng, runs, 300)
        report(name, quick_timeline, samples, link=link, changes=changes, band=covers(0))


def real(rng, runs):
    for name, pairs in REAL.items():
        if not pairs.link:
            report(name, quick_timeline, pairs.draw(rng, runs, pairs.length), link=link, changes=changes)


def steady(rng, runs):
    late = np.where(np.arange(400) < 200, 1, 3)
    cases = {
        "steady 0.3": {"slope": 0.3},
        "steady 1": {"slope": 1},
        "effect's sd triples": {"slope": 0.5, "effect_sd": late},
        "cause's sd triples": {"slope": 0.5, "cause_sd": late},
        "both triple": {"slope": 0.5, "cause_sd": late, "effect_sd": late},
        "steady at lag 3": {"slope": 0.5, "lag": 3},
        "persistent cause": {"slope": 0.5, "memory": 0.95},
        "100 rows": {"slope": 0.5, "length": 100},
    }
    for name, case in cases.items():
        report(name, quick_timeline, driven(rng, runs, **case), link=link, changes=changes, band=covers(case["slope"]))
    for name in ("square", "volatility"):
        report(f"steady {name}", quick_timeline, PROCESSES[name].draw(rng, runs, 400), changes=changes)


def power(rng, runs):
    def located(result):
        return np.abs(np.subtract(result.stretch, (150, 250))).max() <= 30

    rows = np.arange(400)
    samples = driven(rng, runs, 0.5 * ((rows >= 150) & (rows <= 250)))
    report("0.5 in rows 150–250", timeline, samples, link=link, changes=changes, located=located)
    report("0.3, then −0.3", timeline, driven(rng, runs, np.where(rows < 200, 0.3, -0.3)), link=link, changes=changes)


def spectral(rng, runs):
    test = partial(spectral_test, lags=6, draws=999)

    def filtered():
        """The filter 1 − L + L² stops a wave of 6 rows. The errors are larger after a large cause."""
        x, b = rng.standard_normal((2, 300))
        return {"cause": x, "effect": lfilter([0, 0.4, -0.4, 0.4], [1], x) + b * np.sqrt(0.2 + np.roll(x, 1) ** 2)}

    at = {f"at {p}": lambda result, p=p: result.pvalues[result.periods == p][0] <= 0.05 for p in (6, 3)}
    samples = [filtered() for _ in range(runs)]
    report("a zero at period 6", test, samples, **at)
    report("the same, textbook F", partial(test, robust=False), samples, **at)


def search(rng, runs):
    def naive(result):
        return result.naive_pvalue <= 0.05

    test = partial(charn_test, select="aic", lags=2, draws=99)
    for name, missing in (("three unrelated series", 0), ("5% of the cells missing", 0.05)):
        series = lfilter([1], [1, -0.5], rng.standard_normal((runs, 3, 300)))
        series[rng.random(series.shape) < missing] = np.nan
        samples = ({"cause": x, "effect": y, "controls": z} for x, y, z in series)
        report(name, test, samples, link=link, naive=naive)


def panels(rng, runs):
    def test(seed, **series):
        return dh_test(**series, lags=1)

    def warns(words):
        return lambda result: any(words in warning for warning in result.warnings)

    for name in ("panel", "panel-shared", "panel-correlated", "panel-both", "panel-ragged"):
        samples = PANELS[name].draw(rng, runs, PANELS[name].length)
        report(name, test, samples, link=link, shared=warns("share shocks"), short=warns("biases"))


PARTS = {
    "plain": partial(no_link, names=PLAIN),
    "harder": partial(no_link, names=HARDER),
    "real": real,
    "steady": steady,
    "power": power,
    "spectral": spectral,
    "search": search,
    "panels": panels,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--runs", type=int, default=500)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    for part in arguments.parts or PARTS:
        print(f"\n{part}")
        PARTS[part](np.random.default_rng(arguments.seed), arguments.runs)
