import os
import subprocess
import sys
from unittest import mock

import numpy as np
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecause import InputError, bai_test, bwz_test, dp_test
from forecause.papers.bai import boxes
from forecause.papers.bai.embedding import Embedding, layout_of
from forecause.papers.bai.fixed_offset import indicators
from forecause.papers.bai.offset_kernel import resampled_counts
from forecause.studies.cases.processes import PROCESSES

lengths = st.lists(st.integers(1, 3), min_size=2, max_size=2)


@st.composite
def cases(draw, sizes):
    """Groups of series with their own leads and lags. On a grid they have ties, and points one radius apart."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    effects, causes = draw(st.integers(1, 2)), draw(st.integers(1, 2))
    leads, lags, cause_lags = draw(lengths)[:effects], draw(lengths)[:effects], draw(lengths)[:causes]
    series = rng.standard_normal((effects + causes, draw(sizes)))
    grid = draw(st.sampled_from([None, 0.1, 0.5]))  # multiples of 0.1 round either side of the radius
    series = series if grid is None else np.round(series / grid) * grid
    radius = draw(st.sampled_from([0.3, 1.0, 1.5]))
    embedding = Embedding(series, layout_of(leads, lags, cause_lags))
    return embedding, radius, plain.nearness(series[effects:].T, series[:effects].T, lags, cause_lags, leads, radius)


@given(cases(st.sampled_from([8, 64, 67, 200, 1030])))
def test_bitsets_equal_the_double_loop(case):
    embedding, radius, near = case
    weights = np.random.default_rng(0).integers(5000, size=near.shape[:2])
    found = boxes.boxes_of(embedding, radius)
    assert (found.sums() == near.sum(axis=2)).all()
    assert (found.sums(weights) == np.einsum("sij,sj->si", near, weights)).all()


@given(
    seed=st.integers(0, 10**6),
    rows=st.one_of(st.integers(3, 300), st.sampled_from([65, 129, 257])),
    radius=st.sampled_from([0.1, 0.3, 1.5, 9]),
    digits=st.sampled_from([0, 1, 9]),
)
def test_range_sums_equal_the_double_loop(seed, rows, radius, digits):
    rng = np.random.default_rng(seed)
    series = rng.standard_normal((2, rows)).round(digits)
    near = plain.nearness(series[1:].T, series[:1].T, [1], [1], [1], radius)
    weights = rng.integers(10**6, size=near.shape[:2])
    with mock.patch.object(boxes, "WEIGHTED_RANGE_SUMS_FROM", 0):
        found = boxes.boxes_of(Embedding(series, layout_of([1], [1], [1])), radius).sums(weights)
    assert (found == np.einsum("sij,sj->si", near, weights)).all()


@given(cases(st.integers(20, 200)), st.integers(1, 5))
def test_bootstrap_kernel_equals_the_plain_count(case, offset):
    embedding, radius, near = case
    length = embedding.series.shape[1]
    order = np.random.default_rng(0).permutation(length)
    times = np.argsort(order).astype(np.uint32)[None]  # this draw undoes the shuffle
    shuffled = np.ascontiguousarray(embedding.series[:, order])
    found = resampled_counts(shuffled, embedding.layout[None], times, np.array([offset]), np.array([radius]))
    assert (found.ravel() == near.diagonal(offset, 1, 2).sum(axis=1)).all()


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("lags", [1, 64, 70])
def test_bootstrap_kernel_keeps_its_cases_apart(rng, dtype, lags):
    series, times = rng.standard_normal((2, 192)).astype(dtype), rng.integers(192, size=(19, 192), dtype=np.uint32)
    layout, offsets, radii = layout_of([1], [1], [lags]), np.array([1, 2, 65]), np.array([3.5, 4.5])
    layouts = np.array([layout, layout ^ [0, 1, 0]])  # both directions
    found = resampled_counts(series, layouts, times, offsets, radii)
    for e, k, r, draw in np.ndindex(found.shape[1:]):
        drawn = Embedding(series[:, times[draw]], layouts[e])
        assert (found[:, e, k, r, draw] == indicators(drawn, offsets[k], radii[r]).sum(axis=1)).all()


@pytest.mark.parametrize("lags", [1, 3])
def test_all_pairs_statistics_equal_their_formulas(rng, lags):
    x, y = rng.standard_normal((2, 400))
    y += 0.4 * np.roll(x, 1) ** 2
    near = plain.nearness(plain.scaled(x), plain.scaled(y), [lags], [lags], [1], 1.2)
    assert bwz_test(cause=x, effect=y, lags=lags, radius=1.2).statistic == pytest.approx(plain.bwz(near, 400))
    assert dp_test(cause=x, effect=y, lags=lags, radius=1.2).statistic == pytest.approx(plain.diks_panchenko(near, 400))


def test_known_answers_of_the_authors_program():
    x, y = np.random.RandomState(0).standard_normal((2000, 2)).T
    assert dp_test(cause=x, effect=y, radius=1.5).statistic == pytest.approx(0.07361078, abs=1e-8)
    assert dp_test(cause=y, effect=x, radius=1.5).statistic == pytest.approx(-0.30855820, abs=1e-8)
    assert bwz_test(cause=x, effect=y).statistic == pytest.approx(0.06939237, abs=1e-8)
    assert bwz_test(cause=y, effect=x).statistic == pytest.approx(-0.38678039, abs=1e-8)


@pytest.mark.parametrize("rows", [5_000, 40_000])
def test_threads_do_not_change_a_digit(rng, monkeypatch, rows):
    x, y = rng.standard_normal((2, rows))
    results = []
    for threads in "13":
        monkeypatch.setenv("OMP_NUM_THREADS", threads)
        results.append(dp_test(cause=x, effect=y))
    assert results[0] == results[1]


def test_fixed_offset_test_equals_its_formula(rng):
    x, y = rng.standard_normal((300, 2)), rng.standard_normal((300, 2))
    near = plain.nearness(plain.scaled(x), plain.scaled(y), [1, 2], [2, 1], [2, 1], 1.9).diagonal(3, 1, 2)
    c = near.mean(axis=1)
    variance = plain.long_run(plain.gradient(c) @ (near - c[:, None]), 3 + 4)
    result = bai_test(
        cause=x, effect=y, lags=[1, 2], cause_lags=[2, 1], lead=[2, 1], radius=1.9, offset=3, variance="appendix"
    )
    assert result.nobs == 300 - 2 - 3 - 2 + 1
    assert result.probabilities == pytest.approx(c)
    assert result.statistic == pytest.approx((c[0] / c[1] - c[2] / c[3]) * np.sqrt(result.nobs / variance))


def test_bootstrap_is_seeded_and_near_the_sandwich(rng):
    x, y = rng.standard_normal((2, 3000))
    first, again, other = (bai_test(cause=x, effect=y, variance="bootstrap", draws=500, seed=s) for s in (1, 1, 2))
    assert first == again != other
    assert first.statistic == pytest.approx(bai_test(cause=x, effect=y).statistic, rel=0.15)


def test_offset_follows_the_memory(rng):
    white, slow = (PROCESSES[name].draw(rng, 1, 1000)[0] for name in ("white", "near-unit-root"))
    assert bai_test(**white).offset == 5
    assert bai_test(**slow).offset > 15
    assert "unsafe" in " ".join(bai_test(**slow, offset=2, radius=0.5).warnings)
    assert "unsafe" not in " ".join(bai_test(**white, offset=1).warnings)


@pytest.mark.parametrize("test", [bai_test, bwz_test, dp_test])
@pytest.mark.parametrize(("radius", "message"), [(1e-9, "no neighbours"), (50, "smaller radius"), (-1, "above 0")])
def test_useless_radius_is_refused(rng, test, radius, message):
    with pytest.raises(InputError, match=message):
        test(cause=rng.standard_normal(200), effect=rng.standard_normal(200), radius=radius)


@pytest.mark.skipif(os.name == "nt", reason="Windows does not find the cache folder from HOME")
def test_kernels_are_cached_even_with_no_cache_folder(tmp_path):
    (tmp_path / "file").touch()  # nobody, not even root, can make a folder under a file
    homeless = {"HOME": str(tmp_path / "file"), "XDG_CACHE_HOME": str(tmp_path / "file"), "TMPDIR": str(tmp_path)}
    code = (
        "import numpy as np; from forecause.papers.bai.boxes import _fill_runs, _runs;"
        "_runs(np.zeros(3), np.arange(3), 1.0); print(len(_fill_runs.stats.cache_hits))"
    )
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"} | homeless
    hits = [subprocess.check_output([sys.executable, "-c", code], env=environment, text=True) for _ in range(2)]
    assert hits == ["0\n", "1\n"]


def test_points_that_touch_a_hole_are_left_out(rng):
    x, y = rng.standard_normal((2, 300))
    y += 0.4 * np.roll(x, 1) ** 2
    x[[20, 21, 150]], y[[70, 240]] = np.nan, np.nan
    near = plain.nearness(x[:, None], y[:, None], [2], [2], [1], 1.5)
    there = near[0].diagonal()  # NaN is not even near itself
    options = {"cause": x, "effect": y, "lags": 2, "standardize": False}

    def statistic(indicators, times, bandwidth, scale):
        c = indicators.mean(axis=1)
        influence = np.zeros(len(times))
        influence[times] = scale * plain.gradient(c) @ (indicators - c[:, None])
        error = np.sqrt(plain.long_run(influence, bandwidth) * len(times)) / times.sum()
        return (c[0] / c[1] - c[2] / c[3]) / error

    shares = (near[:, there][:, :, there].sum(axis=2) - 1) / (there.sum() - 1)
    result = bwz_test(**options)
    assert (result.nobs, result.statistic) == (287, pytest.approx(statistic(shares, there, 4, 2)))
    assert "11 of 298 rows were skipped" in str(result)

    paired = there[5:] & there[:-5]
    result = bai_test(**options, offset=5, variance="appendix")
    expected = statistic(near.diagonal(5, 1, 2)[:, paired], paired, 8, 1)
    assert (result.nobs, result.statistic) == (paired.sum(), pytest.approx(expected))


def test_holes_hide_no_memory_and_widen_the_bootstrap(rng):
    holes = np.where(rng.random((2, 6000)) < 0.2, np.nan, 0)
    slow = PROCESSES["near-unit-root"].draw(rng, 1, 6000)[0]
    holed = bai_test(cause=slow["cause"] + holes[0], effect=slow["effect"] + holes[1])
    assert holed.offset == pytest.approx(bai_test(**slow).offset, abs=2)
    x, y = rng.standard_normal((2, 6000)) + holes
    resampled = bai_test(cause=x, effect=y, variance="bootstrap", draws=500)
    assert resampled.statistic == pytest.approx(bai_test(cause=x, effect=y).statistic, rel=0.15)
