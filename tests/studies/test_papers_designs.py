"""The papers' studies work on many runs at once. Each must give what the public test gives for one run."""

import numpy as np
import pytest

from forecause import bai_test, charn_test, simulate_charn, stationarity_test
from forecause.config.designs import study_of
from forecause.papers.okabe.stationarity import pass_rates

MODEL = {"epsilon": 0.01, "delta": 0.05, "theta": [0.1, 0.2, 0.1, 0.3], "theta21": 0.2}


def dou_paths(runs, length):
    def mean(past):
        y, x = past[0].T
        return np.column_stack([0.1 * y + 0.1 * x + (0.2 + 0.3 * x) * np.exp(-(y**2) / 2), 0.2 * x])

    def scale(past):
        return np.sqrt([0.1, 1] + past[0] ** 2 @ [[0.01, 0], [0.05, 0]])

    return simulate_charn(mean=mean, scale=scale, length=length, series=2, runs=runs)


def test_dou_study_is_pt_with_known_variance(rng):
    study = study_of({"design": "charn-rejections", "runs": 25, "lengths": [40, 50], "models": {"m": MODEL}})
    paths = dou_paths(25, 50)
    statistics = study.models["m"].statistics(paths, study.lengths)
    for (cell, rejected), ours in zip(study.simulate(rng, 25), statistics.T, strict=True):
        options = {"lags": 1, "intercept": False, "standardize": False, "reference": "chi2"}
        results = [
            charn_test(cause=x, effect=y, variance=(0.1 + 0.01 * y**2 + 0.05 * x**2)[:-1], **options)
            for y, x in paths[:, : cell["length"]].mT
        ]
        assert ours == pytest.approx([result.statistic for result in results])
        assert rejected.tolist() == [result.pvalue < 0.05 for result in results]


def test_bai_study_is_the_bootstrap_test():
    settings = {"betas": {200: [0, 0.1, 0.3]}, "offsets": [1, 3], "radii": [1, 1.5], "draws": 50}
    study = study_of({"design": "bai-power", "runs": 1, **settings})
    outcomes = []
    for seed in range(4):
        for cell, [rejected] in study.simulate(np.random.default_rng(seed), 1):
            rng = np.random.default_rng(seed)
            causes, noise = rng.standard_normal((2, 201)), 0.1 * rng.standard_normal(200)
            effect = cell["beta"] * causes[0, :-1] * causes[1, :-1] + noise
            options = {"radius": cell["radius"], "offset": cell["offset"], "variance": "bootstrap", "draws": 500}
            z = abs(bai_test(cause=causes[:, 1:].T, effect=effect, **options).statistic)
            if not 1.5 < z < 2.6:  # nearer the border, other resamples may decide otherwise
                assert rejected == (z > 2)
                outcomes.append(rejected)
    assert 10 < sum(outcomes) < len(outcomes) - 10


@pytest.mark.parametrize("dimension", [1, 2])
def test_a_batch_of_test_s_is_each_test_in_turn(rng, dimension):
    batch = rng.standard_normal((4, 100, dimension)) ** 3
    assert pass_rates(batch).tolist() == [list(stationarity_test(series).rates) for series in batch]
