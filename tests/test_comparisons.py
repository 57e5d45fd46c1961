import pytest
from overflow import overflow
from running import forecause

from forecause import InputError, load_result, plot
from forecause.config.load import checked_config

CONFIG = """\
datasets:
  shop: {path: shop.csv}
  logs: {path: shop.csv, transform: {ads: log, sales: log}}
analyses:
  plain:
    dataset: shop
    cause: ads
    effect: sales
    tests: {verdict: {max_lag: 8}, robustness: {splits: 2021-04-01}, charn: {lags: 1}}
  wet: {dataset: shop, cause: ads, effect: sales, controls: rain, tests: [verdict]}
  logged: {dataset: logs, cause: ads, effect: sales, tests: [verdict]}
  typo: {dataset: shop, cause: rian, effect: sales}
scans:
  leaders: {dataset: shop, effects: sales, direct: true, pairs_per_job: 1}
comparisons:
  side:
    rows:
      The model: {Plain: plain, Given rain: wet, In logarithms: logged, 2021: plain/robustness}
      Others: {PT: plain/charn/lemma, Backwards: plain/verdict-reverse, Lost: typo}
"""


def test_a_config_sets_its_analyses_side_by_side(shop, tmp_path):
    shop.to_csv(tmp_path / "shop.csv")
    (tmp_path / "my.yaml").write_text(CONFIG)
    status, said = forecause(["run", "my.yaml"], tmp_path)
    assert status == 2, said
    assert "Does the finding hold up?  Stable" in said
    assert "To try them, run: forecause forecast shop.csv --effect sales --cause ads" in said
    side, plain, wet = (load_result(tmp_path / f"results/{name}/result.json") for name in ("side", "plain", "wet"))
    rows = {row["choice"]: row for row in side["results"]["comparison"]["variants"]}
    verdict = plain["results"]["verdict"]
    assert (rows["Plain"]["pvalue"], rows["Plain"]["total"]) == (verdict["pvalue"], verdict["total"])
    assert rows["2021"]["pvalue"] == verdict["pvalue"]  # robustness takes the options of the verdict beside it
    assert rows["Given rain"]["total"] == wet["results"]["verdict"]["total"]
    assert rows["PT"]["pvalue"] == plain["results"]["charn"]["pvalues"]["lemma"]
    assert rows["Backwards"]["cause"] == ["sales"]
    assert "There is no column 'rian'" in rows["Lost"]["note"]

    figure = plot(side)
    assert not overflow(figure)
    drawn = [mark.get_xdata()[0] for mark in figure.axes[1].lines if mark.get_marker() == "o"]
    assert drawn == [rows[label]["total"] for label in ("Plain", "Given rain", "2021")]
    assert [text.get_text() for text in figure.axes[1].texts].count("not comparable") == 2
    made = ["figures/side/comparison.png", "figures/plain/robustness.png", "figures/plain/verdict-reverse.png"]
    made += [
        f"results/{stem}.{form}" for stem in ("side/table", "plain/table-robustness") for form in ("csv", "md", "tex")
    ]
    assert all((tmp_path / path).is_file() for path in made)
    assert "Only 1 April to 19 July 2021" in (tmp_path / "results/plain/table-robustness.csv").read_text()
    assert '<h2 id="part-6-0">Some results side by side' in (tmp_path / "results/report.html").read_text()


@pytest.mark.parametrize(
    ("rows", "message"),
    [(["plan"], "no analysis 'plan'. Did you mean 'plain'"), (["plain/linar"], "Did you mean 'linear'"), ([], "rows")],
)
def test_a_row_that_points_nowhere_is_refused(rows, message):
    entries = {
        "datasets": {"shop": {"path": "shop.csv"}},
        "analyses": {"plain": {"dataset": "shop", "cause": "ads", "effect": "sales"}},
    }
    with pytest.raises(InputError, match=message):
        checked_config(entries | {"comparisons": {"side": {"rows": rows}}})
