import pytest
import yaml

from forecause import InputError
from forecause.config import PAPERS_CONFIG, checked_config, load_config
from forecause.pipeline.plan import Plan

LEAST = """\
datasets:
  shop: {path: sales.csv}
analyses:
  ads: {dataset: shop, cause: [ads], effect: [sales]}
"""


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("analyses", "analysis", "no key 'analysis'. Did you mean 'analyses'"),
        ("cause", "casue", "analyses.ads: There is no key 'casue'. Did you mean 'cause'"),
        (", effect: [sales]", "", "analyses.ads.effect: This key is needed"),
        ("dataset: shop", "dataset: shops", "analyses.ads.dataset: .*Did you mean 'shop'"),
        ("sales.csv", "s.csv, transform: [lgo]", "datasets.shop.transform.0: .*Did you mean 'log'"),
        ("sales.csv", "s.csv, gaps: interpolated", "datasets.shop.gaps: .*Did you mean 'interpolate'"),
        ("sales.csv", "s.csv, url: 'https://x'", "one key"),
        ("path: sales.csv", "url: 'file:///x'", "must start with http"),
        ("path: sales.csv", "join: [{pth: a.csv}]", "Did you mean 'path'"),
        ("path: sales.csv", "source: nowhere", "no source 'nowhere'"),
        ("[sales]", "[sales], lags: 0", "analyses.ads.lags: .*greater than"),
        ("[sales]", "[sales], tests: [verdikt]", "Did you mean 'verdict'"),
        ("[sales]", "[sales], tests: {bai: {radios: 1}}", "tests.bai: .*Did you mean 'radius'"),
        ("[sales]", "[sales], options: {dp: {radius: wide}}", "options.dp: radius: "),
        ("  ads:", "  ../ads:", "cannot be a name"),
        ("  ads:", "  'a; rm $HOME':", "cannot be a name"),
        ("  ads:", "  dou2021:", "already taken"),
        ("analyses:", "  shop: {path: b.csv}\nanalyses:", "Line 3 repeats the key 'shop'"),
        ("[ads]", "[ads", "Line 4 is not valid YAML"),
        ("analyses:", "studies: {s: {design: bai-powr}}\nanalyses:", "studies.s: .*Did you mean 'bai-power'"),
        ("analyses:", "papers: {dou2021: x}\nanalyses:", "It needs 'dou-model-10/selection'"),
        (LEAST, "- a list", "needs the keys"),
    ],
)
def test_a_slip_names_its_key(tmp_path, old, new, message):
    (tmp_path / "my.yaml").write_text(LEAST.replace(old, new))
    with pytest.raises(InputError, match=f"my.yaml: .*{message}"):
        load_config(tmp_path / "my.yaml")


def test_a_users_config_stands_alone(tmp_path):
    (tmp_path / "my.yaml").write_text(LEAST)
    plan = Plan.of([tmp_path / "my.yaml"], {})
    assert (plan.names, plan.variants) == (["ads"], {})
    assert plan.local_files("shop") == [tmp_path / "sales.csv"]


def test_the_shipped_config_is_the_papers():
    config = load_config(PAPERS_CONFIG)
    assert config.papers == {paper: config.fingerprint_of(paper) for paper in config.papers}
    for dataset in map(config.dataset, config.datasets):
        assert all(dataset.expected_checksum(source) for source in dataset.files if source.url)


@pytest.mark.parametrize(
    ("old", "new", "variants"),
    [
        ("&first Kanagawa", "&first Osaka", ["dou2021"]),
        ("end: 2020-12-17", "end: 2021-03-31", ["dou2021"]),
        ("source: nhk", "source: ministry", ["dou2021"]),
        ("lags: 18\n        cause_terms", "lags: 7\n        cause_terms", ["dou2021"]),
        ("end: 1988", "end: 2000", ["okabe1994"]),
        ("runs: 10000", "runs: 100", []),
    ],
)
def test_a_swap_moves_that_paper_to_other_folders(old, new, variants):
    text = PAPERS_CONFIG.read_text(encoding="utf-8")
    assert old in text
    plan = Plan(checked_config(yaml.safe_load(text.replace(old, new))), PAPERS_CONFIG.parent)
    assert [paper for paper in plan.variants if paper not in plan.folders] == variants
    assert ("dou-model-10" in plan.folders) == ("dou2021" not in variants)
