# Needs every result and figure. Makes the scorecard and the report, with its findings for the terminal.


rule scorecard:
    """Set each printed number beside ours."""
    input:
        results=results(plan.members(*plan.variants)),
    output:
        scorecard=report(SCORECARD, caption="captions/scorecard.rst", category="Scorecard"),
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
        figures=lambda _: figure_files(plan.folders.values(), ["png"]),
    output:
        report=REPORT,
        findings=FINDINGS,
    log:
        "results/_logs/report.log",
    localrule: True
    params:
        variants=plan.variants,
        owners=plan.folders,
        code=code_digest("render"),
    script:
        "../scripts/report.py"
