import io
import json
import ntpath
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import forecause
from forecause.cli import main
from forecause.cli.flags import flag_name
from forecause.cli.method_flags import RENAMED, declared
from forecause.config.load import load_config
from forecause.errors import shell_word
from forecause.files import SCHEMA, WORKFLOW
from forecause.methods.registry import METHODS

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
        (["--method", "dp", "--trend", "--alpha", "0.05"], "dp_test", {}),
        (["--method", "bai", "--lags", "2", "--offset", "3"], "bai_test", {"lags": 2, "offset": 3}),
        (["--method", "charn", "--select", "bic", "--lags", "2,3"], "charn_test", {"select": "bic", "lags": [2, 3]}),
        (
            ["--method", "charn", "--own-terms", "linear", "--variance", "8e5", "--no-intercept"],
            "charn_test",
            {"lags": 5, "own_terms": ["linear"], "variance": 8e5, "intercept": False},
        ),
        (["--method", "timeline", "--lags", "2", "--draws", "99"], "timeline", {"max_lag": 2, "draws": 99}),
        (["--method", "spectral", "--periods", "7,2.5"], "spectral_test", {"lags": 5, "periods": [2.5, 7]}),
    ],
)
def test_json_is_the_librarys_result(cli, shop, arguments, function, options):
    status, out, _ = cli(*TEST, *arguments, "--json")
    assert status == 0
    assert json.loads(out) == getattr(forecause, function)(cause=shop["ads"], effect=shop["sales"], **options).to_dict()


@pytest.mark.parametrize("name", METHODS)
def test_every_option_of_a_method_has_a_flag(cli, name):
    assert list(declared(name)) == METHODS[name].options
    assert {flag_name(RENAMED.get(key, key)) for key in METHODS[name].options} <= set(cli("test", "--help")[1].split())


def test_the_textbook_f_is_rs_and_each_form_names_itself(cli):
    eggs = ["test", str(WORKFLOW / "examples/eggs.csv"), "--cause", "eggs", "--effect", "chickens"]
    eggs += ["--method", "linear", "--lags", "3"]
    assert re.match("The textbook F test .*F = 5.405", cli(*eggs, "--no-robust")[1])  # as R prints it
    assert cli(*eggs)[1].startswith("The robust linear test")


@pytest.mark.parametrize(("method", "start"), [("selection", "Of "), ("stationarity", "")])
def test_a_method_with_no_p_value_prints_its_sentence(cli, method, start):
    status, out, _ = cli(*TEST, "--method", method)
    assert status == 0
    assert out.startswith(start)
    assert "sales" in out.splitlines()[0]


def test_transform_and_controls(cli, shop):
    _, out, _ = cli(*TEST, "--transform", "diff", "--controls", "rain", "--json")
    changes = shop.diff()[1:]
    expected = forecause.verdict(cause=changes["ads"], effect=changes["sales"], controls=changes["rain"])
    assert json.loads(out)["pvalue"] == expected.pvalue


@pytest.mark.parametrize("transform", [["ads=log", "SALES=log,diff"], ["log", "rain=none", "sales=log", "sales=diff"]])
def test_transforms_by_column(cli, shop, transform):
    _, out, _ = cli(*TEST, "--controls", "rain", "--json", *(f"--transform={each}" for each in transform))
    table = shop.assign(ads=np.log(shop["ads"]), sales=np.log(shop["sales"]).diff())[1:]
    expected = forecause.verdict(cause=table["ads"], effect=table["sales"], controls=table["rain"])
    assert json.loads(out)["pvalue"] == pytest.approx(expected.pvalue, rel=1e-6, abs=0)


def test_a_defined_column_is_tested_and_described(cli, shop):
    arguments = ["test", "shop.csv", "--define", "gap=ads - sales/2", "--cause", "gap", "--effect", "sales"]
    _, out, _ = cli(*arguments, "--json", "--report", "report.html")
    expected = forecause.verdict(cause=shop["ads"] - shop["sales"] / 2, effect=shop["sales"])
    assert json.loads(out)["pvalue"] == pytest.approx(expected.pvalue, rel=1e-6, abs=0)
    assert "We defined gap as ads - sales/2." in Path("report.html").read_text(encoding="utf-8")


def test_the_advice_on_a_refused_logarithm_works(cli, shop):
    shop.rename(columns={"rain": "the rain"}).to_csv("shop.csv")
    command = [*TEST, "--controls", "the rain", "--transform", "log"]
    status, _, err = cli(*command)
    assert (status, "--transform COLUMN=log" in err) == (2, True)
    assert cli(*command, *shlex.split(err.split("this one with ")[1].split(" (")[0]))[0] == 0


def test_commas_list_columns_unless_they_are_in_a_name(cli, shop):
    shop.rename(columns={"rain": "rain, mm"}).to_csv("shop.csv")

    def scanned(*columns):
        return json.loads(cli("scan", "shop.csv", "--json", *(f"--columns={each}" for each in columns))[1])["columns"]

    assert scanned("ads, sales") == ["ads", "sales"]
    assert scanned("rain, mm", "sales,ads") == ["rain, mm", "sales", "ads"]


def test_differences_that_hide_a_link_are_warned_of(cli, rng):
    shocks, noise, other = rng.standard_normal((3, 400))
    x = pd.Series(shocks).ewm(alpha=0.1, adjust=False).mean()
    table = pd.DataFrame({"ads": x, "sales": 0.5 * np.abs(np.roll(x / x.std(), 1)) + noise, "other": other})
    table.to_csv("shop.csv", index=False)
    assert "may have hidden a link" in cli(*TEST, "--transform", "diff")[1]
    assert "leave diff out" not in cli(*TEST)[1]
    assert "without them too the test does not show" in cli(*TEST[:5], "other", "--transform", "diff")[1]


@pytest.mark.parametrize("name", METHODS)
def test_every_method_writes_its_table_and_figure(cli, shop, name):
    method, table, flags = METHODS[name], shop, ["--lags", "3"] if name in ("linear", "dh", "charn", "spectral") else []
    if "series" not in method.takes:
        table = pd.concat({"a": shop[:100], "b": shop[100:]}, names=["town"])
        table.to_csv("shop.csv")
    arguments = {"cause": table["ads"], "effect": table["sales"], "data": table[["ads", "sales"]]}
    arguments |= {"lags": 3} if flags or name == "selection" else {}
    flags = ["--lags", "3"] * ("lags" in arguments) + ["--unit", "town"] * (table is not shop)
    result = method.function(**{key: value for key, value in arguments.items() if key in method.parameters})

    status, out, _ = cli(*TEST, "--method", name, *flags, "--table", "out/t.csv", "--figure", "out/f.svg")
    assert (status, out.splitlines()[-1]) == (0, f"The figure is {Path('out/f.svg')}")
    assert Path("out/t.csv").read_text(encoding="utf-8") == result.to_frame().to_csv(index=False, lineterminator="\n")
    assert Path("out/f.svg").read_bytes().startswith(b"<?xml")
    assert forecause.plot(result).axes


def test_a_scans_table_keeps_names_as_text_in_a_workbook(cli, shop):
    shop.set_axis(["=1+1", "#N/A", "007"], axis=1).to_csv("shop.csv")
    assert cli("scan", "shop.csv", "--header", "1", "--table", "t.xlsx", "--figure", "f.pdf")[0] == 0
    _, *rows = openpyxl.load_workbook("t.xlsx").active.iter_rows()
    assert [(cell.value, cell.data_type) for cell in rows[0][:2]] == [("=1+1", "s"), ("#N/A", "s")]
    assert (len(rows), rows[0][2].data_type) == (6, "n")
    assert Path("f.pdf").read_bytes().startswith(b"%PDF")


def test_the_panel_tests_report_shows_its_statistics_and_units(cli):
    firms = ["test", str(WORKFLOW / "examples/firms.csv"), "--unit", "firm", "--cause", "value", "--effect", "capital"]
    found = json.loads(cli(*firms, "--method", "dh", "--lags", "1", "--report", "r.html", "--json")[1])
    page = Path("r.html").read_text(encoding="utf-8")
    assert all(part in page for part in (f"W̄ = {found['w_bar']:.3f}", f"Z̄ = {found['z_bar']:.3f}", ">IBM<"))


def test_examples_never_replace_a_file(cli):
    assert cli("examples", "mine")[0] == 0
    Path("mine/eggs.csv").write_text("mine")
    Path("mine/macro.csv").unlink()
    assert "Kept your own eggs.csv" in cli("examples", "mine")[1]
    assert Path("mine/eggs.csv").read_text() == "mine"
    assert Path("mine/macro.csv").read_bytes() == (WORKFLOW / "examples/macro.csv").read_bytes()
    assert cli("examples", "shop.csv")[0] == 2


def test_help_puts_common_options_first_and_points_to_the_manual(cli):
    out = cli("test", "--help")[1]
    parts = ["Common options:", "  --transform [", "Output:", "  --table OUT", "  --encoding", "  --gate-order"]
    assert sorted(parts, key=out.index) == parts
    assert Path(re.search("The manual is in (.*)", out)[1], "tutorial.md").is_file()


def test_sentence_table_and_report(cli):
    status, out, _ = cli(*TEST, "--report", "out/page.html")
    assert status == 0
    assert out.startswith("Does ads help to predict sales?  Yes")
    assert "ads → sales" in out
    page = Path("out/page.html").read_text(encoding="utf-8")
    assert "Does sales help to predict ads?" in page
    assert page.count('src="data:image/png') == page.count("src=") == 5


def test_scan(cli):
    status, out, _ = cli("scan", "shop.csv", "--json", "--report", "scan.html", "--lags", "2", "--graph", "a.graphml")
    assert (status, json.loads(out)["max_lag"]) == (0, 2)
    assert 'source="ads" target="sales"' in Path("a.graphml").read_text(encoding="utf-8")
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
        (["--own-terms", "linear"], "--method verdict does not take --own-terms"),
        (["--method", "charn", "--select", "aiic"], "Did you mean 'aic'?"),
        (["--method", "timeline", "--draws", "many"], "draws: Input should be a valid integer"),
        (["--method", "dh"], "needs a panel"),
        (["--method", "dp", "--radius", "1e-9"], "leaves no neighbours"),
        (["--report", "shop.csv"], "--report needs the name of a file that ends in .html"),
        (["--table", "shop.csv"], "--table would write over your data"),
        (["--table", "a.doc"], "ends in .csv or .tex or .xlsx"),
        (["--figure", "a.jpg"], "ends in .pdf or .png or .svg"),
        (["--transform", "sales=lg"], "Did you mean 'log'?"),
        (["--transform", "salse=log"], "Did you mean 'sales'?"),
        (["--controls", "rain,snow"], "There is no column 'snow'"),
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
    assert "sub is a folder" in cli("init", "shop.csv", "--out", "sub")[2]


def test_init_points_editors_to_a_schema_beside_the_config(cli):
    cli("init", "shop.csv", "--out", "sub/my.yaml")
    pointer = re.match(r"# yaml-language-server: \$schema=([\w.]+)\n", Path("sub/my.yaml").read_text(encoding="utf-8"))
    assert Path("sub", pointer[1]).read_bytes() == SCHEMA.read_bytes()


def test_init_across_windows_drives(cli, monkeypatch):
    with monkeypatch.context() as windows:
        windows.setattr(os.path, "relpath", lambda *_: ntpath.relpath("D:/shop.csv", "C:/work"))
        assert cli("init", "shop.csv")[0] == 0
    assert Path(load_config(Path("shop.yaml")).datasets["data"].path) == Path("shop.csv").resolve()


def test_advice_is_quoted_for_the_shell_at_hand(monkeypatch):
    for platform, word in (("win32", '"my data.yaml"'), ("linux", "'my data.yaml'")):
        monkeypatch.setattr(sys, "platform", platform)
        assert (shell_word("my data.yaml"), shell_word("data.yaml")) == (word, "data.yaml")


@pytest.mark.parametrize("encoding", ["cp1252", "cp932"])
def test_output_in_a_windows_code_page(cli, shop, monkeypatch, encoding):
    name = "größe 광고"
    shop.rename(columns={"ads": name}).to_csv(f"{name}.csv")

    def printed(*arguments, status=0):
        stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", stream)
            patch.setattr(sys, "stderr", stream)
            assert cli(*arguments)[0] == status
        return stream.buffer.getvalue()

    test = ["test", f"{name}.csv", "--cause", name, "--effect", "sales"]
    assert {"cp1252": " -> ", "cp932": " → "}[encoding] in printed(*test).decode(encoding)
    assert json.loads(printed(*test, "--json").decode("utf-8"))["cause"] == [name]
    assert b"Did you mean" in printed(*test, "--controls", "größe 광", status=2)
    for command in ("scan", "init"):
        assert b"\\uad11" in printed(command, f"{name}.csv")
    for command in ("test", "scan", "init", "run"):
        assert b"Usage" in printed(command, "--help")


@pytest.mark.parametrize("command", [[*TEST, "--controls", "rain"], ["scan", "shop.csv"]])
def test_a_doubtful_code_is_mentioned_once_or_not_at_all(cli, shop, command):
    shop["rain"] = (30 * shop["rain"]).clip(-80, 80).round(2)
    shop.iloc[50, 2] = -99.99
    shop.to_csv("shop.csv")
    assert cli(*command)[1].count("code for no value") == 1
    assert "code for no value" not in cli(*command, "--missing", "none")[1]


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
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=True)
    assert "Examples:" in done.stdout
    assert not any(package in done.stderr for package in ("numpy", "pandas", "snakemake"))


FORECAST = ["forecast", *TEST[1:], "--horizon", "2", "--first-origin", "0.8"]


def test_a_forecast_comes_with_its_backtest_in_every_output(cli, shop):
    code, out, _ = cli(*FORECAST, "--json", "--table", "t.csv", "--figure", "f.svg", "--report", "r.html")
    found, table = json.loads(out), pd.read_csv("t.csv")
    path = forecause.forecast(cause=shop.ads, effect=shop.sales, horizon=2).path
    record = forecause.backtest(cause=shop.ads, effect=shop.sales, horizon=2, start=0.8)
    assert (code, found["path"]["time"]) == (0, ["2021-07-20", "2021-07-21"])
    np.testing.assert_allclose(table[list(path)], path)
    np.testing.assert_allclose(table[list(record.by_horizon)], record.by_horizon)
    assert found["backtest"]["gain"] == pytest.approx(record.gain)
    assert "Days ahead" in Path("f.svg").read_text(encoding="utf-8")
    report = Path("r.html").read_text(encoding="utf-8")
    assert all(text in report for text in ("Two days ahead, ads", "Diebold and Mariano (1995)", "Litterman (1986)"))


def test_a_forecast_needs_no_cause_and_undoes_the_transform(cli):
    code, out, _ = cli("forecast", "shop.csv", "--effect", "sales", "--transform", "log,diff", "--report", "r.html")
    assert code == 0
    assert re.search(r"At 2021-07-20, sales is forecast at [89],\d00 ", out)
    assert "is a median" in out
    assert "out of sample" not in out


@pytest.mark.parametrize("gaps", ["skip", "interpolate", "refuse"])
def test_a_file_keeps_its_ragged_ends_and_its_holes_for_a_forecast(cli, shop, gaps):
    shop.iloc[-2:, 1] = np.nan
    if gaps != "refuse":
        shop.iloc[-5, 0] = np.nan
    shop.to_csv("shop.csv")
    found = json.loads(cli(*FORECAST, "--gaps", gaps, "--json")[1])
    expected = forecause.forecast(cause=shop.ads, effect=shop.sales, horizon=2).path.forecast
    assert found["leads"] == found["backtest"]["leads"] == {"ads": 2}
    np.testing.assert_allclose(found["path"]["forecast"], expected)


def test_a_horizon_too_long_for_a_backtest_still_gets_its_forecast(cli):
    code, out, _ = cli("forecast", *TEST[1:], "--horizon", "40")
    assert code == 0
    assert re.search(r"What comes next.*No backtest: .*The largest is 33", out, re.DOTALL)


def test_the_forecast_that_a_direct_scan_advises_runs(cli, shop):
    long = shop.rename(columns={"ads": "ad spend"}).assign(site="A")
    pd.concat([long, long.assign(site="B", sales=1.0)]).to_csv("my shop.csv")
    reading = ["--where", "site=A", "--transform", "sales=log", "--start", "2021-01-05", "--missing", "rain=-99"]
    reading += ["--season", "none", "--no-outliers"]
    status, out, _ = cli("scan", "my shop.csv", "--effect", "sales", "--direct", *reading)
    assert (status, "flatters them" in out, "In sd" in out) == (0, True, True)
    program, *advised = shlex.split(re.search("To try them, run: (.*)", out)[1])
    by_hand = ["forecast", "my shop.csv", "--effect", "sales", "--cause", "ad spend", *reading]
    assert (program, cli(*advised, "--json")[:2]) == ("forecause", (0, cli(*by_hand, "--json")[1]))


def test_a_scan_takes_lists_of_causes_and_effects(cli):
    pairs = json.loads(cli("scan", "shop.csv", "--cause", "ads,rain", "--effect", "sales", "--json")[1])["pairs"]
    assert [(pair["cause"], pair["effect"]) for pair in pairs] == [("ads", "sales"), ("rain", "sales")]
    assert len(json.loads(cli("scan", "shop.csv", "--effect", "ads,sales", "--json")[1])["pairs"]) == 4


def test_names_stay_whole_on_a_narrow_terminal_and_notes_are_no_warnings(cli, shop, monkeypatch):
    names = {"ads": "HOSPITALIZED_COUNT_7DAY", "sales": "PROBABLE DEATH COUNT"}
    shop.rename(columns=names).assign(remark="fine")[::-1].to_csv("shop.csv")
    monkeypatch.setenv("COLUMNS", "40")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    out = cli("scan", "shop.csv")[1]
    assert any(all(name in line for name in names.values()) and "0.001" in line for line in out.splitlines())
    [note] = (line for line in out.splitlines() if line.startswith(("Note:", "Warning:")))
    assert note.startswith("Note: shop.csv: ")
    assert ("sorted" in note, "'remark'" in note, note.count("shop.csv")) == (True, True, 1)
