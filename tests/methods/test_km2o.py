import numpy as np
import pandas as pd
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecause import InputError, causality_function, km2o, stationarity_test
from forecause.files import WORKFLOW

seeds = st.integers(0, 10**6)


def coloured(seed, rows, d):
    noise = np.random.default_rng(seed).standard_normal((rows + 1, d))
    return plain.scaled(noise[1:] + 0.6 * noise[:-1, ::-1])


@given(seeds, st.integers(1, 3), st.integers(1, 6))
def test_recursion_solves_the_normal_equations(seed, d, order):
    series = coloured(seed, 80, d)
    data = km2o.langevin_data(km2o.covariances(series, order))
    for side, values in ((data, series), (data.reversed(), series[::-1])):
        joint = plain.block_toeplitz(values, order + 1)
        weights = joint[-d:, :-d] @ np.linalg.inv(joint[:-d, :-d])
        assert np.hstack(side.gamma_forward[order]) == pytest.approx(-weights, abs=1e-9)
        assert side.variance_forward[order] == pytest.approx(joint[-d:, -d:] - weights @ joint[:-d, -d:], abs=1e-9)


@given(seeds, st.integers(1, 3), st.booleans())
def test_forces_rebuild_the_series(seed, d, backward):
    series = coloured(seed, 40, d)
    data = km2o.langevin_data(km2o.covariances(series, 4))
    force = km2o.forces(series, data, backward=backward)
    assert force[-1 if backward else 0] == pytest.approx(series[-1 if backward else 0])
    assert km2o.reconstruct(force, data, backward=backward) == pytest.approx(series)


def test_white_noise_becomes_a_series_with_the_given_covariance():
    series = coloured(1, 100, 2)
    data = km2o.langevin_data(km2o.covariances(series, 4))
    rebuilt = km2o.from_partial_correlations(data.variance_forward[0], data.delta_forward)
    responses = km2o.from_white_noise(np.eye(10).reshape(10, 5, 2), rebuilt).reshape(10, 10)
    assert responses.T @ responses == pytest.approx(plain.block_toeplitz(series, 5))


def test_order_and_spectrum_of_a_known_autoregression():
    data = km2o.from_partial_correlations(1, [0.6, -0.3, 0, 0])
    assert km2o.ar_order(data) == 2
    assert km2o.ar_coefficients(data, 2).ravel() == pytest.approx([-0.6 * (1 - 0.3), 0.3])
    angles = np.linspace(-np.pi, np.pi, 400, endpoint=False)
    density = km2o.spectrum(data, angles)[:, 0, 0]
    assert [2 * np.pi * np.mean(density * np.cos(k * angles)) for k in (0, 1)] == pytest.approx([1, -0.6])


def test_cross_spectrum_integrates_to_the_covariances():
    covariance = km2o.covariances(coloured(2, 200, 2), 3)
    angles = np.linspace(-np.pi, np.pi, 400, endpoint=False)
    density = km2o.spectrum(km2o.langevin_data(covariance), angles)
    assert 2 * np.pi * np.mean(density * np.exp(-1j * angles)[:, None, None], axis=0) == pytest.approx(covariance[1])


@pytest.mark.parametrize(("rows", "d", "power"), [(60, 1, 1), (100, 2, 3), (120, 3, 2)])
def test_stationarity_rates_equal_the_loops(rows, d, power):
    data = coloured(rows, rows, d) ** power
    assert stationarity_test(data).rates == pytest.approx(plain.stationarity_rates(data))


def test_a_growing_variance_fails(rng):
    assert not stationarity_test(rng.standard_normal(300) * np.arange(300)).stationary


@given(seeds, st.integers(1, 2), st.integers(1, 2))
def test_causality_function_is_the_norm_of_a_projection(seed, causes, degree):
    series = coloured(seed, 100, causes + 1)
    x, y = series[:, :-1], series[:, -1:]
    powers = plain.scaled(np.hstack([x**power for power in range(1, degree + 1)]))
    result = causality_function(cause=x, effect=y, degree=degree, surrogates=0)
    assert len(result.values) == 30 // (causes * degree + 1)
    for n, value in enumerate(result.values):
        cross = np.concatenate([plain.covariance(np.c_[powers, y], n - k)[-1, :-1] for k in range(n + 1)])
        assert value == pytest.approx(np.sqrt(cross @ np.linalg.solve(plain.block_toeplitz(powers, n + 1), cross)))


def test_degree_two_sees_a_square(rng):
    x, noise = rng.standard_normal((2, 300))
    result = causality_function(cause=x, effect=np.roll(x, 2) ** 2 + 0.2 * noise, degree=2, surrogates=99)
    assert result.values[1] < result.band[1] < 0.95 < result.values[2]
    assert result.pvalue == 0.01
    assert "association, not Granger causality" in str(result)


def test_sunspots_and_lynx_match_an_independent_implementation():
    files = [pd.read_csv(WORKFLOW / "data" / name, index_col=0) for name in ("sunspots.csv", "lynx.csv")]
    data = pd.concat(files, axis=1, join="inner")
    assert data.sum().tolist() == pytest.approx([5005.5, 175334])
    for form, rates in {"raw": (0.990, 0.949, 1), "arctan": (0.980, 0.939, 1), "log": (0.960, 0.929, 1)}.items():
        assert stationarity_test(data, form=form).rates == pytest.approx(rates, abs=5e-4)
    assert causality_function(cause=data.Sunspots, effect=data.Lynx).values[15] == pytest.approx(0.3319, abs=5e-5)
    assert causality_function(cause=data.Lynx, effect=data.Sunspots).values[15] == pytest.approx(0.2620, abs=5e-5)


def test_log_form_needs_positive_values(rng):
    with pytest.raises(InputError, match="no logarithm"):
        stationarity_test(rng.standard_normal(100), form="log")
