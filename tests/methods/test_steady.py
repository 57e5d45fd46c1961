"""Another processor rounds differently. So every result, seeded ones too, must be a steady function of its data."""

import numpy as np
import pandas as pd
import pytest

from forecause import read_table, scan
from forecause.files import WORKFLOW
from forecause.methods.registry import METHODS
from forecause.methods.scans.scan import scan_to_dict

MORE_OPTIONS = [
    ("response", {"to": "shock"}),
    ("response", {"same_row": False, "horizon": 5}),
    ("charn", {"reference": "bootstrap"}),
    ("charn", {"select": "aic", "draws": 99}),
    ("bai", {"offset": 30, "variance": "bootstrap"}),
]


def nudged(table):
    """With other last digits: each column by a factor of its own, and each value by its own rounding."""
    return table * (1 + 1e-14 * np.arange(1, table.shape[1] + 1)) / 3 * 3


def assert_steady(a, b, where=""):
    """Each number to 1e-8 of the largest beside it, which is far below a millionth of any interval's width."""
    if isinstance(a, dict):
        assert a.keys() == b.keys()
        for key in a:
            assert_steady(a[key], b[key], f"{where}.{key}")
    elif isinstance(a, list) and a and all(isinstance(each, float) for each in a):
        np.testing.assert_allclose(a, b, rtol=0, atol=1e-8 * np.abs(a).max() + 1e-12, err_msg=where)
    elif isinstance(a, list):
        for number, pair in enumerate(zip(a, b, strict=True)):
            assert_steady(*pair, f"{where}[{number}]")
    else:
        assert b == (pytest.approx(a, rel=1e-7, abs=1e-12) if isinstance(a, float) else a), where


def example(name):
    if name == "panel":
        return read_table(WORKFLOW / "examples/firms.csv", unit="firm")[["value", "investment"]]
    if name == "curved":
        x, noise = np.random.default_rng(1).standard_normal((2, 300))
        return pd.DataFrame({"x": x, "y": np.roll(x, 2) ** 2 + noise})
    if name == "unrelated":
        return pd.DataFrame(np.random.default_rng(2).standard_normal((120, 2)), columns=["x", "y"])
    return read_table(WORKFLOW / "examples/housing.csv")[["starts", "completions"]]


def run(method, table, options):
    given = {"cause": table.iloc[:, 0], "effect": table.iloc[:, 1], "data": table, "lags": 2}
    return method.function(**{key: given[key] for key in given.keys() & method.parameters.keys()}, **options).to_dict()


@pytest.mark.parametrize(
    ("name", "options", "data"),
    [
        (name, options, data)
        for name, options in [*((name, {}) for name in METHODS), *MORE_OPTIONS]
        for data in ("housing", "curved", "unrelated", "panel")
        if ("panel" if data == "panel" else "series") in METHODS[name].takes
    ],
)
def test_the_last_digits_of_the_data_move_no_result(name, options, data):
    table = example(data)
    assert not table.equals(nudged(table))
    assert_steady(*(run(METHODS[name], each, options) for each in (table, nudged(table))))


@pytest.mark.parametrize("direct", [False, True])
def test_nor_those_of_a_scan(direct):
    table = np.log(read_table(WORKFLOW / "examples/macro.csv").iloc[:, :5])
    assert_steady(*(scan_to_dict(scan(each, direct=direct)) for each in (table, nudged(table))))
