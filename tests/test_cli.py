import json
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import forecause
from forecause.cli import main
from forecause.config import load_config

TEST = ["test", "shop.csv", "--cause", "ads", "--effect", "sales"]


@pytest.fixture
def cli(shop, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shop.to_csv("shop.csv")

    def run(*arguments):
        with pytest.raises(SystemExit) as ending:
            main(list(arguments))
        return ending.value.code, *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("arguments", "function", "options"),
    [
        ([], "verdict", {}),
        (["--lags", "3", "--season", "none", "--no-trend"], "verdict", {"max_lag": 3, "season": None, "trend": False}),
        (["--method", "linear", "--lags", "2"], "linear_test", {"lags": 2}),
        (["--method", "charn"], "charn_test", {"lags": 5}),
        (["--method", "bai"], "bai_test", {}),
        (["--method", "bwz", "--radius", "1"], "bwz_test", {"radius": 1}),
        (["--method", "dp"], "dp_test", {}),
        (["--method", "cs", "--seed", "4"], "causality_function", {"seed": 4}),
    ],
)
def test_json_is_the_librarys_result(cli, shop, arguments, function, options):
    status, out, _ = cli(*TEST, *arguments, "--json")
    assert status == 0
    assert json.loads(out) == getattr(forecause, function)(cause=shop["ads"], effect=shop["sales"], **options).to_dict()


def test_transform_and_controls(cli, shop):
    _, out, _ = cli(*TEST, "--transform", "diff", "--controls", "rain", "--json")
    changes = shop.diff()[1:]
    expected = forecause.verdict(cause=changes["ads"], effect=changes["sales"], controls=changes["rain"])
    assert json.loads(out)["pvalue"] == expected.pvalue


def test_sentence_table_and_report(cli):
    status, out, _ = cli(*TEST, "--report", "out/page.html")
    assert status == 0
    assert out.startswith("The past of ads helps to predict sales")
    assert "ads → sales" in out
    page = Path("out/page.html").read_text(encoding="utf-8")
    assert "No evidence that the past of sales helps to predict ads" in page
    assert page.count('src="data:image/png') == page.count("src=") == 4


def test_scan(cli):
    status, out, _ = cli("scan", "shop.csv", "--json", "--report", "scan.html")
    assert status == 0
    assert [(pair["cause"], pair["lag"]) for pair in json.loads(out)["pairs"] if pair["detected"]] == [("ads", 1)]
    assert "1 of 6 ordered pairs" in Path("scan.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--cause", "rian"], "shop.csv: There is no column 'rian'. Did you mean 'rain'?"),
        (["--cause", "sales"], "shop.csv: Column 'sales' is both cause and effect"),
        (["--cause", "rain", "--transform", "log"], "which has no log"),
        (["--transform", "lg"], "Did you mean 'log'?"),
        (["--lags", "150"], "There are 200 usable rows"),
        (["--lags", "0"], "lags"),
        (["--method", "dp", "--controls", "rain"], "does not take --controls"),
        (["--method", "dp", "--radius", "1e-9"], "leaves no neighbours"),
        (["--report", "shop.csv"], "--report needs the name of a page"),
    ],
)
def test_bad_input_gives_status_2_and_one_line(cli, arguments, message):
    status, out, err = cli(*TEST, *arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_a_hole_is_refused_or_filled_on_request(cli, shop):
    shop.iloc[50, 0] = np.nan
    shop.to_csv("shop.csv")
    assert "--gaps" in cli(*TEST, "--gaps", "refuse")[2]
    assert "1 missing values were interpolated" in cli(*TEST, "--gaps", "interpolate")[1]


def test_init_writes_a_valid_config_and_never_overwrites(cli, shop):
    shop.rename(columns={"ads": 'no: "#{x}'}).to_csv("shop.csv")
    assert cli("init", "shop.csv", "--out", "sub/my.yaml")[0] == 0
    config = load_config(Path("sub/my.yaml"))
    assert (config.datasets["data"].path, config.analyses["main"].cause) == ("../shop.csv", ['no: "#{x}'])
    assert cli("init", "shop.csv", "--out", "sub/my.yaml")[0] == 2


def test_several_files(cli, shop):
    shop[["ads"]].to_csv("ads.csv")
    shop[["sales"]].to_csv("sales.csv")
    assert cli("test", "ads.csv", "sales.csv", *TEST[2:], "--json")[1] == cli(*TEST, "--json")[1]
    assert len(json.loads(cli("scan", "ads.csv", "sales.csv", "--json")[1])["pairs"]) == 2
    assert cli("init", "ads.csv", "sales.csv", "--frequency", "weekly", "--aggregate", "sum", "--missing", "-1")[0] == 0
    dataset = load_config(Path("ads.yaml")).datasets["data"]
    assert [(file.path, file.missing) for file in dataset.files] == [("ads.csv", ["-1"]), ("sales.csv", ["-1"])]
    assert (dataset.frequency, dataset.aggregate) == ("weekly", "sum")


def test_the_advice_on_entities_can_be_pasted(cli, shop):
    clean = cli(*TEST, "--json")[1]
    pd.concat({"New York": shop, "Oslo": -shop}, names=["the city"]).to_csv("shop.csv")
    status, _, err = cli(*TEST)
    assert status == 2
    assert cli(*TEST, *shlex.split(err.split("set where: ")[1].split(", or")[0]), "--json")[1] == clean


def test_help_has_examples_and_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "forecause", "test", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "Examples:" in done.stdout
    assert not any(package in done.stderr for package in ("numpy", "pandas", "snakemake"))
