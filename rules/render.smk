# Needs result files. Makes figures, tables as CSV, Markdown and LaTeX, and a scan's GraphML.


rule figure:
    """Draw one figure of a paper, an analysis or a scan."""
    input:
        results=figure_inputs,
    output:
        # With `update`, Snakemake does not delete the old file, and the job keeps one that looks the same.
        figure=reported(update(FIGURE), "Figures"),
    log:
        "results/_logs/render/{folder}-{figure}.{form}.log",
    wildcard_constraints:
        folder=any_of([*plan.folders, *plan.vacated]),
        form=any_of(FIGURE_FORMATS),
    localrule: True
    params:
        owner=lambda wildcards: plan.folders[wildcards.folder],
        caption=lambda wildcards: described(wildcards).caption,
        code=code_digest("render"),
    script:
        "../scripts/figure.py"


rule table:
    """Write one table of a paper, an analysis or a scan."""
    input:
        results=table_inputs,
    output:
        tables=[reported(f"{TABLE}.csv", "Tables"), *(f"{TABLE}.{suffix}" for suffix in TABLE_SUFFIXES[1:])],
    log:
        "results/_logs/render/{folder}-{table}.log",
    wildcard_constraints:
        folder=any_of([*plan.folders, *plan.vacated]),
        table=r"table[^/]*",
    localrule: True
    params:
        owner=lambda wildcards: plan.folders[wildcards.folder],
        caption=lambda wildcards: described(wildcards).caption,
        code=code_digest("render"),
    script:
        "../scripts/table.py"


rule graph:
    """Write the links of a scan as GraphML."""
    input:
        results=lambda wildcards: item_inputs(GRAPH.format(name="{folder}"), wildcards.name, "graph"),
    output:
        graph=GRAPH,
    log:
        "results/_logs/render/{name}-graph.log",
    wildcard_constraints:
        name=any_of(plan.config.scans),
    localrule: True
    params:
        code=code_digest("render"),
    script:
        "../scripts/graph.py"
