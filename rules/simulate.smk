# Needs only the config. Makes results/<study>/result.json, the same however the runs are split into jobs.


rule simulate:
    """Run some of a study's seeded blocks."""
    output:
        share=SHARE,
    log:
        "results/_logs/simulate/{name}-{share}-of-{shares}.log",
    wildcard_constraints:
        name=any_of(plan.config.studies),
    priority: 1  # the longest jobs, so that none is left to run alone at the end
    threads: 1
    resources:
        mem_mb=1000,
    params:
        study=lambda wildcards: plan.config.studies[wildcards.name].given(),
        code=code_digest("simulate"),
    script:
        "../scripts/simulate.py"


rule merge_study:
    """Add up a study's blocks."""
    input:
        documents=study_shares,
    output:
        result=RESULT,
    log:
        "results/_logs/simulate/{name}.log",
    wildcard_constraints:
        name=any_of(plan.config.studies),
    localrule: True
    params:
        settings=lambda wildcards: plan.config.studies[wildcards.name].model_dump(mode="json", exclude={"runs_per_job"}),
        code=code_digest("simulate"),
    script:
        "../scripts/merge_study.py"
