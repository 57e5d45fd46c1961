# Needs a dataset's sources. Makes a receipt that says where its checked files are, or why there are none.


rule fetch:
    """Get each file from the mirror folder or its addresses, and check its series."""
    input:
        files=local_files,
    output:
        receipt=RECEIPT,
    log:
        "results/_logs/fetch/{dataset}.log",
    localrule: True
    resources:
        retries_left=lambda _, attempt: max(workflow.execution_settings.retries - attempt + 1, 0),
    params:
        dataset=lambda wildcards: plan.dataset(wildcards.dataset),
        folder=lambda _: str(plan.folder),
        # Snakemake would miss a file that was replaced by an older one.
        stamps=lambda wildcards: [] if IS_MODULE else plan.stamps(wildcards.dataset),
        code=code_digest("prepare"),
    script:
        "../scripts/fetch.py"
