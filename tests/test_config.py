import pytest
import yaml

from forecause import InputError
from forecause.config.load import PAPERS_CONFIG, checked_config, load_config
from forecause.pipeline.plan import BuildPlan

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
        ("analyses:", "  Shop: {path: b.csv}\nanalyses:", "datasets: 'Shop' and 'shop' differ only in case"),
        ("analyses:", "scans: {ADS: {dataset: shop}}\nanalyses:", "'ADS' is already taken"),
        ("[sales]", "[sales], tests: {cs: , CS: {method: cs}}", "ads.tests: 'CS' and 'cs' differ only in case"),
        ("[sales]", "[sales], tests: {Series: {method: cs}}", "'Series' and 'series' differ only in case"),
        ("analyses:", "figure_formats: pfd\nanalyses:", "figure_formats.0: .*Did you mean 'pdf'"),
        ("analyses:", "  shop: {path: b.csv}\nanalyses:", "Line 3 repeats the key 'shop'"),
        ("[ads]", "[ads", "Line 4 is not valid YAML"),
        ("analyses:", "studies: {s: {design: bai-powr}}\nanalyses:", "studies.s: .*Did you mean 'bai-power'"),
        ("analyses:", "papers: {dou2021: x}\nanalyses:", "It needs 'dou-model-10/pt'"),
        (LEAST, "- a list", "needs the keys"),
    ],
)
def test_a_slip_names_its_key(tmp_path, old, new, message):
    (tmp_path / "my.yaml").write_text(LEAST.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=f"my.yaml: .*{message}"):
        load_config(tmp_path / "my.yaml")


def test_a_users_config_stands_alone(tmp_path):
    (tmp_path / "my.yaml").write_text(LEAST)
    plan = BuildPlan.of([tmp_path / "my.yaml"], {})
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
    plan = BuildPlan(checked_config(yaml.safe_load(text.replace(old, new))), PAPERS_CONFIG.parent)
    assert [paper for paper in plan.variants if paper not in plan.folders] == variants
    assert ("dou-model-10" in plan.folders) == ("dou2021" not in variants)


BEYOND = ["beyond+timeline", "beyond+panel", "beyond+periods", "beyond+deaths", "beyond+deaths-panel"]
BEYOND += ["beyond+kanagawa-forecast", "beyond+deaths-forecast"]
OWN = {"dataset": "prefectures", "cause": "a", "effect": "b"}


@pytest.mark.parametrize(
    ("changes", "kept"),
    [
        ({}, BEYOND),
        ({"datasets": {"covid": {"source": "ministry", "end": "2021-06-30"}}}, BEYOND),
        ({"datasets": {"prefectures": {"path": "own.csv"}}, "analyses": {"timeline": OWN, "Panel": OWN}}, BEYOND),
        ({"datasets": {"sapporo": {"end": 1950}}}, [*BEYOND[:2], *BEYOND[3:]]),
        ({"sources": {"nhk": {"url": [], "path": "three-prefectures.csv"}}}, [*BEYOND[2:5], BEYOND[6]]),
        ({"sources": {"nhk": {"timeout": 5}}, "beyond": {}}, BEYOND),
        ({"beyond": None}, []),
        ({"analyses": None, "datasets": None, "papers": None}, []),
    ],
)
def test_the_part_beyond_the_papers_gives_way_to_a_users_entries(changes, kept):
    config, shipped = checked_config({"extends": "papers", **changes}), load_config(PAPERS_CONFIG)
    assert [name for name in config.analyses if name.startswith("beyond")] == kept
    for name in kept:
        assert config.analyses[name] == shipped.analyses[name]
        assert config.datasets[config.analyses[name].dataset] == shipped.datasets[shipped.analyses[name].dataset]
    assert all(config.analyses[name].dataset == "prefectures" for name in changes.get("analyses") or ())


def test_the_tested_search_is_the_configs_own():
    swap = {"controls": "Nara", "gate_order": ["Osaka", "Nara", "Kyoto"], "lags": [3, 7]}
    changes = {
        "datasets": {"covid": {"columns": ["Kanagawa", "Yamanashi", "Tokyo", "Osaka", "Nara", "Kyoto"]}},
        "analyses": {"dou-model-10": {"cause": "Kyoto", "effect": "Osaka", "tests": {"selection": swap}}},
    }
    analyses = checked_config({"extends": "papers", **changes}).analyses
    step = analyses["dou-model-10"].steps["pt-selected"]
    assert (step.cause, step.effect, step.controls) == (["Kyoto"], ["Osaka"], ["Nara"])
    assert (step.options["select"], step.options["lags"]) == ("aic", [3, 7])
    assert step.options["gate_order"] == swap["gate_order"]
    # The ministry's dataset still has the paper's three columns, so only the second search fits it.
    assert [label for label in analyses["dou-ministry"].steps if "selected" in label] == ["pt-selected-second"]


def test_the_fingerprints_of_the_first_release_still_hold():
    released = {"dou2021": "f7f73df38151", "bai2017": "20482da09bf0", "okabe1994": "ceba2505de2e"}
    config = checked_config({"extends": "papers", "papers": released})
    assert not any(map(config.is_variant, released))
