"""A small seeded calibration. Each bound is the expected rate, widened by about three standard errors."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from forecause import InputError
from forecause.methods.linear.careful import toda_yamamoto
from forecause.studies.calibration import CASES, CLEAR, COVERED, FAMILIES, NAMING, WARNING, Calibration
from forecause.studies.study import combined

NO_LINK = [name for name in FAMILIES["core"] if not CASES[name].link]


def rates(test, runs, names, linked):
    """By case and by what was counted."""
    cases = [case for name in names for case in FAMILIES.get(name, [name]) if bool(CASES[case].link) == linked]
    study = Calibration(design="calibration", runs=runs, lengths=[300], processes=cases, tests=[test])
    cells = pd.DataFrame(combined([study.run_job(job) for job in range(study.jobs)]))
    return cells.pivot(index="process", columns="test", values="mean")


@pytest.mark.parametrize(
    ("test", "runs", "names"),
    [
        ("verdict", 40, ["core", "stress"]),
        ("verdict", 60, ["real"]),
        ("charn", 60, NO_LINK[:6]),
        ("bai", 60, NO_LINK[:6]),
    ],
)
def test_false_alarms(test, runs, names):
    found = rates(test, runs, names, linked=False)[test]
    assert found.max() <= 0.07 + 3 * np.sqrt(0.07 * 0.93 / runs)
    assert 0.01 < found.mean() <= 0.085


def test_power_and_naming_on_simulated_links():
    found = rates("verdict", 40, ["core"], linked=True)
    assert found["verdict"].mean() >= 0.8
    assert found[NAMING].mean() >= 0.8


def test_power_on_real_pairs():
    assert rates("verdict", 30, ["real"], linked=True)["verdict"].mean() >= 0.6


def test_awkward_pairs():
    unlinked, linked = (rates("verdict", 25, ["awkward"], linked) for linked in (False, True))
    assert unlinked["verdict"].drop(["held", "smoothed"]).mean() <= 0.14
    assert unlinked[WARNING][["held", "smoothed"]].min() >= 0.9
    weak = ["showers", "swinging-cause", "heavy-noise", "under-trends"]  # made so, to show what one part is worth
    assert (linked["verdict"] * linked[NAMING]).drop(weak).mean() >= 0.85


def test_shared_backgrounds():
    unlinked, linked = (rates("verdict", 15, ["shared"], linked) for linked in (False, True))
    assert unlinked[["verdict", CLEAR]].mean().max() <= 0.13
    assert linked[["verdict", COVERED]].mean().min() >= 0.85


def test_panels():
    assert rates("verdict", 20, ["panel-both", "panel-ragged", "panel-few"], linked=False)["verdict"].mean() <= 0.15
    assert rates("verdict", 10, ["panels"], linked=True)["verdict"].mean() >= 0.65


def test_the_study_can_see_a_test_fail():
    assert rates("textbook F", 20, ["stacked", "holiday"], linked=False)["textbook F"].min() > 0.3


def test_only_the_simulated_processes_need_lengths():
    assert Calibration.checked({"design": "calibration", "runs": 1, "processes": ["real"]}).lengths == []
    with pytest.raises(InputError, match="need lengths"):
        Calibration.checked({"design": "calibration", "runs": 1})


def test_the_careful_f_equals_statsmodels(rng):
    table = pd.DataFrame(rng.standard_normal((60, 2)).cumsum(axis=0), pd.date_range("2000", periods=60, freq="QS"))
    past = pd.concat({f"{name}{lag}": table[k].shift(lag) for k, name in enumerate("xy") for lag in (1, 2, 3)}, axis=1)
    past = past.join(pd.get_dummies(table.index.quarter, prefix="q", dtype=float).set_index(table.index))
    plain = sm.OLS(table[1], past.assign(trend=range(60)), missing="drop").fit().f_test("x1 = 0, x2 = 0")
    assert toda_yamamoto(cause=table[0], effect=table[1], lags=2)[:2] == pytest.approx((plain.fvalue, plain.pvalue))
