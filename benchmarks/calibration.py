"""Run the calibration studies, and write the manual's figure, its summary table and the full table.

python benchmarks/calibration.py [SNAKEMAKE OPTIONS]
"""

import re
import sys
from pathlib import Path

import pandas as pd

from forecause import load_result
from forecause.config.load import PAPERS_CONFIG, load_config
from forecause.pipeline.run import run_workflow
from forecause.render.drawings.calibration import calibration_figure
from forecause.render.drawings.style import png
from forecause.render.listings.studies import answered_cells
from forecause.studies.calibration import CASES, FAMILIES, NAMING, WARNING

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"


def of(*families: str, linked: bool, pattern: str = "") -> list[str]:
    names = [name for family in families for name in FAMILIES[family]]
    return [name for name in names if bool(CASES[name].link) == linked and re.search(pattern, name)]


def summary(cells: pd.DataFrame) -> str:
    """The verdict beside the tests in common use. A cell is a range over the cases, or their mean."""
    warned = ["held", "smoothed"]
    unwarned = [name for name in of("awkward", linked=False) if name not in warned]
    rows = [
        ("Real pairs, false alarms", of("real", linked=False, pattern="(?<!raw)$"), None, "≤ 0.065"),
        ("Real pairs without logarithms, false alarms", of("real", linked=False, pattern="raw$"), None, "≤ 0.065"),
        ("Real pairs, mean power", of("real", linked=True), None, "≥ 0.68"),
        ("Real pairs, power on the linear link", of("real", linked=True, pattern="linear$"), None, "≥ 0.80"),
        *(
            (f"Simulated, T = {length:,}, false alarms", of("core", "stress", linked=False), length, "≤ 0.07")
            for length in (100, 300, 1000)
        ),
        ("Six simulated links, T = 100, mean power", of("core", linked=True), 100, "≥ 0.30"),
        ("Six simulated links, T = 300, mean power", of("core", linked=True), 300, "≥ 0.85"),
        ("Awkward pairs, false alarms", unwarned, None, "≤ 0.08"),
        ("Held and smoothed pairs, false alarms", warned, None, "or a warning"),
        ("Awkward pairs, power", of("awkward", linked=True), None, "≥ 0.85"),
        ("Panels, false alarms", of("panels", linked=False), None, "≤ 0.07"),
        ("Panels, power", of("panels", linked=True), None, "≥ 0.85"),
    ]
    columns = {"Verdict": ["verdict"], "Textbook test": ["textbook F", "linear F", "dh"], "Careful F": ["careful F"]}
    lines = [["Cases", "Target", *columns], ["---"] * (2 + len(columns))]
    for title, cases, length, target in rows:
        chosen = cells[cells["process"].isin(cases) & ((cells["length"] == length) | (length is None))]
        rates = [chosen.loc[chosen["test"].isin(tests), "mean"] for tests in columns.values()]
        lines.append([title, target, *(shown(each, "mean" in title) for each in rates)])
    for title, test, cases, target in (
        ("Held and smoothed pairs, a warning names the cause", WARNING, warned, "≥ 0.90"),
        ("Real pairs, any warning", WARNING, of("real", linked=False), ""),
        ("Awkward links found that are called linear, at lag 1", NAMING, of("awkward", linked=True), ""),
    ):
        rates = cells.loc[cells["process"].isin(cases) & (cells["test"] == test), "mean"]
        lines.append([title, target, shown(rates, False), "", ""])
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def shown(rates: pd.Series, as_mean: bool) -> str:
    ends = [] if rates.empty else [rates.mean()] if as_mean else [rates.min(), rates.max()]
    return " to ".join(dict.fromkeys(f"{rate:.3f}" for rate in ends))


def main() -> None:
    names = [name for name, study in load_config(PAPERS_CONFIG).studies.items() if study.design == "calibration"]
    files = [f"results/{name}/result.json" for name in names]
    if status := run_workflow(None, ROOT, [*files, *sys.argv[1:]]):
        sys.exit(status)
    studies = [load_result(ROOT / file) for file in files]
    cells = pd.DataFrame([cell for study in studies for cell in answered_cells(study)])
    table = cells[["process", "length", "linked", "test", "runs", "mean"]].rename(columns={"mean": "rate"})
    table.sort_values(["process", "length"], kind="stable").round(4).to_csv(DOCS / "calibration.csv", index=False)
    (DOCS / "calibration.png").write_bytes(png(calibration_figure(*studies)))
    page = (DOCS / "calibration.md").read_text(encoding="utf-8")
    page = re.sub(r"^\| Cases \|.*\n(\|.*\n)*", lambda _: summary(cells), page, count=1, flags=re.MULTILINE)
    (DOCS / "calibration.md").write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
