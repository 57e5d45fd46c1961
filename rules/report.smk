# Needs every result and figure. Makes the scorecard and the report, and gives each paper a target.


rule scorecard:
    """Set each printed number beside ours."""
    input:
        results=results(name for paper in plan.variants for name in catalogue()[paper].results),
    output:
        scorecard=SCORECARD,
    log:
        "results/_logs/scorecard.log",
    localrule: True
    params:
        variants=plan.variants,
        code=code_digest("render"),
    script:
        "../scripts/scorecard.py"


rule report:
    """Write one self-contained page."""
    input:
        results=results(plan.names),
        figures=lambda _: figure_files(plan.folders.values()),
    output:
        report=REPORT,
    log:
        "results/_logs/report.log",
    localrule: True
    params:
        variants=plan.variants,
        owners=plan.folders,
        code=code_digest("render"),
    script:
        "../scripts/report.py"


for paper in plan.variants:
    parts = catalogue()[paper].results

    rule:
        name:
            paper
        input:
            receipts=receipts(parts),
            results=results(parts),
            tables=lambda _, owners=(paper,): plan.tables(owners, finished_result),
            figures=lambda _, owners=(paper, *parts): figure_files(owners),
