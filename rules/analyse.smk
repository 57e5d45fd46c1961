# Needs prepared series. Makes results/<name>/result.json, which holds the problem instead if there was one.
#
# These are checkpoints because what can be drawn is known only once they have run.


checkpoint analyse:
    """Run an analysis's tests."""
    input:
        documents=PREPARED,
    output:
        result=RESULT,
    log:
        "results/_logs/analyse/{name}.log",
    wildcard_constraints:
        name=any_of(plan.config.analyses),
    threads: lambda wildcards, input: 4 if megabytes(input) > 2 else 1  # only long all-pairs tests use more
    resources:
        mem_mb=memory_for_series,
    params:
        analysis=lambda wildcards: plan.config.analyses[wildcards.name].given(),
        code=code_digest("analyse"),
    script:
        "../scripts/analyse.py"


rule scan_share:
    """Test every cause of some of a scan's effects."""
    input:
        documents=PREPARED,
    output:
        share=SHARE,
    log:
        "results/_logs/scan/{name}-{share}-of-{shares}.log",
    wildcard_constraints:
        name=any_of(plan.config.scans),
    threads: 1
    resources:
        mem_mb=memory_for_series,
    params:
        options=lambda wildcards: plan.config.scans[wildcards.name].options,
        code=code_digest("analyse"),
    script:
        "../scripts/scan_share.py"


checkpoint merge_scan:
    """Put a scan's shares together, and control the false discovery rate over all of them."""
    input:
        documents=scan_shares,
    output:
        result=RESULT,
    log:
        "results/_logs/scan/{name}.log",
    wildcard_constraints:
        name=any_of(plan.config.scans),
    localrule: True
    params:
        scan=lambda wildcards: plan.config.scans[wildcards.name].given(),
        code=code_digest("analyse"),
    script:
        "../scripts/merge_scan.py"


checkpoint compare:
    """Set some analyses' results side by side. One that failed is listed with its reason."""
    input:
        results=lambda wildcards: results(plan.config.comparisons[wildcards.name].analyses),
    output:
        result=RESULT,
    log:
        "results/_logs/compare/{name}.log",
    wildcard_constraints:
        name=any_of(plan.config.comparisons),
    localrule: True
    params:
        comparison=lambda wildcards: plan.config.comparisons[wildcards.name].given(),
        code=code_digest("analyse"),
    script:
        "../scripts/compare.py"
