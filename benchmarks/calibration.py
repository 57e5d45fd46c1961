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
from forecause.studies.calibration import CASES, CLEAR, COVERED, FAMILIES, IN_VARIANCE, MIXED, UNWARNED, WARNING

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"


def of(*families: str, linked: bool, pattern: str = "") -> list[str]:
    names = [name for family in families for name in FAMILIES[family]]
    return [name for name in names if bool(CASES[name].link) == linked and re.search(pattern, name)]


def summary(cells: pd.DataFrame) -> str:
    """The verdict beside the tests in common use. A cell is a range over the cases, or their mean."""
    warned = ["held", "smoothed", "seven-day-means"]
    unwarned = [name for name in of("awkward", linked=False) if name not in warned]
    one_swing = of("smooth", linked=False, pattern="^(?!seven)")
    rows = [
        ("Unrelated real series, false alarms", of("real", linked=False), None),
        ("Links planted in real series, mean power", of("real", linked=True), None),
        *(
            (f"Simulated, T = {length:,}, false alarms", of("core", "stress", linked=False), length)
            for length in (100, 300, 1000)
        ),
        *((f"Six simulated links, T = {length}, mean power", of("core", linked=True), length) for length in (100, 300)),
        ("Slow links, power", of("slow", linked=True, pattern="^(?!at-once|hump-of|curved)"), None),
        ("Counts and events, false alarms", of("counts", linked=False), None),
        ("Counts and events, power", of("counts", linked=True), None),
        ("One swing, false alarms", one_swing, None),
        ("Awkward pairs, false alarms", unwarned, None),
        ("Held, smoothed and averaged pairs, false alarms", warned, None),
        ("Awkward pairs, power", of("awkward", linked=True), None),
        ("Shared backgrounds, false alarms", of("shared", linked=False), None),
        ("Shared backgrounds and lasting links, power", of("shared", linked=True), None),
        ("Panels, false alarms", of("panels", linked=False), None),
        ("Panels, power", of("panels", linked=True), None),
    ]
    columns = {"Verdict": ["verdict"], "Textbook test": ["textbook F", "linear F", "dh"], "Careful F": ["careful F"]}
    lines = [["Cases", *columns], ["---"] * (1 + len(columns))]
    for title, cases, length in rows:
        chosen = cells[cells["process"].isin(cases) & ((cells["length"] == length) | (length is None))]
        rates = [chosen.loc[chosen["test"].isin(tests), "mean"] for tests in columns.values()]
        lines.append([title, *(shown(each, "mean" in title) for each in rates)])
    for title, test, cases in (
        ("One swing, a link with no warning of it", UNWARNED, one_swing),
        ("Held, smoothed and averaged pairs, a warning names the cause", WARNING, warned),
        ("Unrelated real series, any warning", WARNING, of("real", linked=False)),
        ("Counts and events, links that are called variance", IN_VARIANCE, of("counts", linked=True)),
        ("Unrelated real series, called mixed", MIXED, of("real", linked=False)),
        ("Every case with no link, a total clear of 0 with no warning", CLEAR, of(*FAMILIES, linked=False)),
        ("Shared backgrounds and lasting links, the total's interval covers", COVERED, of("shared", linked=True)),
    ):
        rates = cells.loc[cells["process"].isin(cases) & (cells["test"] == test), "mean"]
        lines.append([title, shown(rates, False), "", ""])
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
