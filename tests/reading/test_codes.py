import numpy as np
import pytest

from forecause import linear_test
from forecause.samples.codes import code_warnings, find_codes


@pytest.mark.parametrize(
    ("low", "high", "code", "cells", "sure"),
    [
        (-3, 3, -99.99, 3, True),
        (-3, 3, float(np.float32(-99.99)), 1, True),
        (-35, 80, -99.99, 1, True),
        (0, 2500, -99.9, 1, True),
        (0, 360, 999, 1, True),
        (0, 7000, 9999, 2, True),
        (0, 8, 99, 1, True),
        (-3, 3, -9.99, 4, True),
        (0, 7000, 9999, 1, False),
        (0.5, 4, -9.9, 1, False),
        (-80, 80, -99.99, 1, False),
        (0, 200, -1, 1, False),
        (-50_000, 50_000, -999, 5, False),
        (-20, 40, -32768, 1, False),
        (1005, 1010, 999.9, 1, None),
        (0, 95, 99, 3, None),
        (-3, 3, -1, 3, None),
        (2000, 90_000, 999, 1, None),
        (-2, 45, -200, 7, True),
        (2, 1500, -200, 30, True),
        (0.1, 0.6, -0.99, 5, True),
        (0, 30, -0.99, 2, True),
        (-20, 40, -888, 2, True),
        (-20, 40, -6999, 3, True),
        (-20, 40, -32768, 4, True),
        (0, 30, -9, 6, False),
        (0, 30, 8888, 3, False),
        (0, 100, 500, 3, False),
        (-3, 3, -0.99, 3, None),
        (0, 6, -0.1, 90, None),
        (100, 120, 0, 30, None),
        (0, 100, 100, 30, None),
        (10, 80, -37.63, 1, None),
    ],
)
def test_a_code_stands_apart_from_the_rest(rng, low, high, code, cells, sure):
    values = np.concatenate([rng.uniform(low, high, 200), [np.nan], [code] * cells])
    assert find_codes(values) == ([] if sure is None else [(code, cells, sure)])


def test_several_codes_in_one_series(rng):
    values = np.concatenate([rng.normal(10, 3, 200), [-777] * 3, [-888] * 2, [-999]])
    assert find_codes(values) == [(-999, 1, True), (-888, 2, True), (-777, 3, True)]


def test_no_ordinary_value_is_blanked(rng):
    for _ in range(100):
        counts, returns = rng.negative_binomial(0.5, 0.05, 200), (30 * rng.standard_t(3, 200)).round()
        for values in (counts, returns, np.repeat(rng.normal(0, 1, 8).round(1), 25), 100 * rng.integers(-2, 3, 99)):
            assert not any(code.sure and code.value not in (99, -99) for code in find_codes(values.astype(float)))


def test_signs_and_counts_hold_no_codes(rng):
    for values in (rng.integers(-1, 2, 300), np.arange(1000), np.full(5, np.nan), np.empty(0)):
        assert code_warnings([("x", values.astype(float))]) == []


def test_the_warning_names_the_column_the_code_and_the_option():
    (warning,) = code_warnings([("rain", np.array([1.5, -999, 2, -999]))])
    assert warning.startswith("Column 'rain' holds -999 in 2 row(s)")
    assert "missing" in warning


def test_a_test_warns_only_of_codes_that_the_reader_has_not_seen(read, shop):
    shop.iloc[50, 2] = -99.99
    table = read(shop.to_csv(), missing="none")

    def codes(rain):
        warnings = linear_test(cause=rain, effect=table["sales"].to_numpy(), lags=1).warnings
        return [text.split()[3] for text in warnings if "code for no value" in text]

    assert codes(table["rain"]) == []
    assert codes(table["rain"].to_numpy()) == ["-99.99"]
    assert codes(table["rain"].replace(-99.99, -999)) == ["-999"]
