# Needs a receipt. Makes the series of one analysis or scan, so that a slip in one does not stop the others.
#
# It is a checkpoint because a scan's number of jobs depends on the size of its table.


checkpoint prepare:
    """Read, join, cut, mend and transform the columns."""
    input:
        documents=lambda wildcards: receipts([wildcards.name]),
    output:
        prepared=PREPARED,
    log:
        "results/_logs/prepare/{name}.log",
    wildcard_constraints:
        name=any_of([*plan.config.analyses, *plan.config.scans]),
    resources:
        mem_mb=4000,
    params:
        dataset=lambda wildcards: plan.dataset(plan.dataset_name(wildcards.name)),
        series=lambda wildcards: plan.series(wildcards.name),
        code=code_digest("prepare"),
    script:
        "../scripts/prepare.py"
