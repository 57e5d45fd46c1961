import numpy as np
import pytest

from forecause.studies.cases.processes import CORE
from forecause.studies.designs import study_of
from forecause.studies.scorecard import Value, tolerance
from forecause.studies.totals import combined

NO_LINK = [name for name, process in CORE.items() if not process.link]


def run(**settings):
    study = study_of(settings)
    return combined([study.run_job(job) for job in range(study.jobs)])


def rates(test, processes, runs):
    cells = run(design="calibration", runs=runs, lengths=[300], processes=processes, tests=[test])
    return np.array([cell["mean"] for cell in cells])


# Each bound is its target, widened by about three standard errors of the few runs made here.
@pytest.mark.parametrize(("test", "processes"), [("verdict", NO_LINK), ("charn", NO_LINK[:6]), ("bai", NO_LINK[:6])])
def test_false_alarms(test, processes):
    found = rates(test, processes, 150)
    assert found.max() <= 0.13
    assert 0.01 < found.mean() <= 0.07


def test_power_and_naming_of_the_verdict():
    power, naming = rates("verdict", [name for name in CORE if name not in NO_LINK], 100).reshape(-1, 2).T
    assert power.mean() >= 0.81
    assert power.min() >= 0.58
    assert naming.min() >= 0.8


def test_the_study_can_see_a_test_fail():
    assert rates("bai l=1", ["persistent"], 100) > 0.2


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
