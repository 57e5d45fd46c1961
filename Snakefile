# Forecause: source → fetch → prepare → analyse (or simulate) → render → report.
#
# Targets: `all`, a paper (`dou2021`), a study (`calibration`), or any one file.


include: "rules/settings.smk"
include: "rules/common.smk"
include: "rules/fetch.smk"
include: "rules/prepare.smk"
include: "rules/analyse.smk"
include: "rules/simulate.smk"
include: "rules/render.smk"
include: "rules/report.smk"
include: "rules/targets.smk"


rule all:
    default_target: True
    input:
        receipts=receipts(plan.names),
        results=results(plan.names),
        tables=lambda _: plan.tables(plan.folders.values(), finished_result),
        figures=lambda _: figure_files(plan.folders.values()),
        scorecard=[SCORECARD] if plan.variants else [],
        report=[REPORT, FINDINGS],


onstart:
    supervisor.on_start()


onsuccess:
    supervisor.on_success()
