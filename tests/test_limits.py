"""Too many rows, too little memory and too deep a config each get a plain message."""

import gzip
import sys
from functools import partial

import numpy as np
import pandas as pd
import pytest
from made_up import as_panel

from forecause import InputError, forecast, linear_test, response, scan, select_model, verdict
from forecause.cli import main
from forecause.cli.handlers import inputs
from forecause.config.load import read_config
from forecause.methods.limits import MAX_ROWS, most_rows
from forecause.methods.registry import METHODS
from forecause.numerics import memory
from forecause.samples import refusals


@pytest.mark.parametrize("function", [*(method.function for method in METHODS.values()), scan, select_model])
@pytest.mark.parametrize("gigabytes", [2, 64])
def test_every_method_refuses_rows_beyond_its_limit(monkeypatch, function, gigabytes):
    monkeypatch.setattr(memory, "gigabytes", lambda: gigabytes)
    data = np.zeros(most_rows(function.__name__) + 1)
    with pytest.raises(InputError, match=f"There are {len(data):,} rows.*at most {len(data) - 1:,}.*frequency"):
        function(data) if function.__name__ in ("scan", "stationarity_test") else function(cause=data, effect=data)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no cap")
def test_a_limit_grows_with_the_memory_up_to_the_released_one(monkeypatch, tmp_path):
    monkeypatch.setattr(memory.os, "sysconf", lambda name: 4096 if name == "SC_PAGE_SIZE" else 2**24)
    monkeypatch.setattr(memory, "CONTAINER", cap := tmp_path / "memory.max")
    for written, rows in (("max", 2_000_000), (8 * 10**9, 1_400_000), (2**30, 700_000)):
        cap.write_text(f"{written}\n")
        assert most_rows("timeline") == rows


def test_blank_rows_do_not_count(rng):
    cause, effect = np.full((2, MAX_ROWS["linear_test"] + 1), np.nan)
    cause[:100], effect[:100] = rng.normal(size=(2, 100))
    assert linear_test(cause=cause, effect=effect, lags=1).nobs == 99


@pytest.fixture
def long_file(tmp_path, rng):
    times = pd.date_range("2020", periods=24_000, freq="h", name="date")
    table = pd.DataFrame(rng.normal(size=(len(times), 2)).round(2), times, ["x", "y"])
    (tmp_path / "long.csv.gz").write_bytes(gzip.compress(table.to_csv().encode(), 1))
    return ["test", str(tmp_path / "long.csv.gz"), "--cause", "x", "--effect", "y", "--method", "stationarity"]


def ended(arguments, capsys):
    with pytest.raises(SystemExit) as end:
        main(arguments)
    return end.value.code, capsys.readouterr().err


def test_a_long_file_is_refused_unread_and_the_advice_works(long_file, capsys, monkeypatch):
    assert ended([*long_file, "--frequency", "daily", "--aggregate", "mean"], capsys)[0] == 0
    monkeypatch.setattr(inputs, "prepare", None)
    status, message = ended(long_file, capsys)
    assert status == 2
    assert "about 24,000 rows, and this method takes at most 20,000" in message


def test_running_out_of_memory(long_file, capsys, monkeypatch):
    monkeypatch.setattr(inputs, "evident_rows", lambda *_: np.empty(2**55))
    status, message = ended(long_file, capsys)
    assert status == 1
    assert message.startswith("forecause: There is not enough memory.")


@pytest.mark.parametrize(
    "text",
    [
        "a: " + "[" * 5_000 + "]" * 5_000,
        "".join(f"{' ' * k}a:\n" for k in range(200)),
        "a: &a [*a]",
        "a0: &a0 x\n" + "".join(f"a{k + 1}: &a{k + 1} [*a{k}]\n" for k in range(200)),
        "a0: &a0 x\n" + "".join(f"a{k + 1}: &a{k + 1} [{f'*a{k}, ' * 10}]\n" for k in range(10)),
    ],
    ids=["brackets", "indents", "a loop", "a chain of aliases", "aliases that multiply"],
)
def test_a_config_nested_too_deep(tmp_path, text):
    (tmp_path / "deep.yaml").write_text(text)
    with pytest.raises(InputError, match=r"deep\.yaml: Line \d+ goes beyond a config's limits"):
        read_config(tmp_path / "deep.yaml")


@pytest.mark.parametrize(
    ("encoding", "name"), [("gbk", "销量"), ("cp949", "매출액"), ("cp1251", "Продажи"), ("cp1250", "sprzedaż")]
)
def test_a_config_in_another_encoding(tmp_path, caplog, encoding, name):
    (tmp_path / "own.yaml").write_bytes(f"a: &a {{effect: {name}}}\nb: *a".encode(encoding))
    assert read_config(tmp_path / "own.yaml")["b"] == {"effect": name}
    assert "change its encoding to UTF-8" in caplog.text


@pytest.mark.parametrize("limit", [{"ROWS_FOR_A_UNIT": 150_000}, {"MAX_PANEL_ROWS": 279}], ids=str)
def test_too_large_a_panel_is_refused(rng, monkeypatch, limit):
    monkeypatch.setattr(memory, "gigabytes", lambda: 4)
    monkeypatch.setattr(refusals, *next(iter(limit.items())))
    panel = as_panel(*rng.standard_normal((2, 4, 50)))
    for work in (*(partial(f, **panel) for f in (verdict, response, forecast)), partial(scan, pd.DataFrame(panel))):
        with pytest.raises(InputError, match=r"^There are 200 rows in 4 units"):
            work()
