import numpy as np
import pytest

from forecause.config.designs import study_of
from forecause.papers.catalogue import Value
from forecause.papers.scorecard import tolerance
from forecause.studies.study import combined


def run(**settings):
    study = study_of(settings)
    return combined([study.run_job(job) for job in range(study.jobs)])


def test_results_do_not_depend_on_the_split():
    settings = {"design": "stationarity-rates", "runs": 520, "length": 40, "deltas": [0.6, -0.3]}
    assert run(**settings, runs_per_job=1) == run(**settings) != run(**settings, seed=1)


def test_both_estimates_of_c4_reach_their_limits():
    new, all_pairs = run(design="bai-estimates", runs=20, lengths=[2000], radii=[1])
    assert (new["mean"], all_pairs["mean"]) == pytest.approx((0.2709, 0.1466), abs=0.008)


def test_sums_give_the_mean_and_sd():
    cell = combined([[{"cell": {"k": 1}, "sums": [2, 3, 5]}], [{"cell": {"k": 1}, "sums": [1, 6, 36]}]])[0]
    assert (cell["runs"], cell["mean"], cell["sd"]) == (3, 3, pytest.approx(np.std([1, 2, 6], ddof=1)))


def test_tolerance_follows_the_stated_rule():
    assert tolerance("14.514", 0, Value(14.5)) == pytest.approx(0.0005)
    assert tolerance("18", 0, Value(20)) == 0.5
    assert tolerance("0.50", 100, Value(0.5, 100)) == pytest.approx(0.005 + 3 * np.sqrt(0.25 * 0.02))
    assert tolerance("0.2497", 1, Value(0.27, 100, sd=0.01)) == pytest.approx(0.00005 + 0.03 * np.sqrt(1.01))
