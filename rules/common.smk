# The functions that the rules call.


READERS = {*plan.config.analyses, *plan.config.scans}  # the entries that have a dataset


def results(names):
    return [RESULT.format(name=name) for name in names]


def receipts(names):
    """Targets ask for these by name, so that a fetch that failed is tried again."""
    return [RECEIPT.format(dataset=plan.dataset_name(name)) for name in names if name in READERS]


def local_files(wildcards):
    # In a module another rule may make the file. Otherwise an absent one is the job's to report.
    paths = [str(path) for path in plan.local_files(wildcards.dataset) if IS_MODULE or path.is_file()]
    return [path for path in paths if "{" not in path]  # Snakemake takes braces for wildcards; `stamps` covers those


def finished_result(name):
    step = checkpoints.merge_scan if name in plan.config.scans else checkpoints.compare
    step = checkpoints.analyse if name in plan.config.analyses else step
    return step.get(name=name).output.result


def scan_shares(wildcards):
    prepared = checkpoints.prepare.get(name=wildcards.name).output.prepared
    shares = plan.scan_jobs(wildcards.name, prepared)
    return [
        PREPARED.format(name=wildcards.name),
        *expand(SHARE, name=wildcards.name, share=range(shares), shares=shares),
    ]


def megabytes(files):
    """Unlike `input.size_mb`, this is a number in a dry run too, when the files may not exist yet."""
    return sum(path.stat().st_size for path in map(Path, files) if path.exists()) / 2**20


def memory_for_series(wildcards, input):
    return int(1000 + 25 * megabytes(input))


def study_shares(wildcards):
    shares = plan.config.studies[wildcards.name].jobs
    return expand(SHARE, name=wildcards.name, share=range(shares), shares=shares)


def figure_files(owners, forms=plan.figure_formats):
    figures = plan.figures(owners, finished_result)
    return [FIGURE.format(folder=folder, figure=figure, form=form) for folder, figure in figures for form in forms]


def item_inputs(pattern, folder, item):
    """The results that a figure or a table is made from. `pattern` is its path, with the folder left open."""
    path = pattern.format(folder=folder)
    if folder in plan.vacated:
        instead = pattern.format(folder=folder + VARIANT)
        guard.stop(f"The config departs from the paper's, so it leaves {path} alone. Ask for {instead}", 1)
    if problem := plan.obstacle(folder, item, finished_result):
        guard.stop(f"Cannot make {path}: {problem}", 1)
    return results(plan.needs(folder, item))


def figure_inputs(wildcards):
    return item_inputs(FIGURE.format(**dict(wildcards, folder="{folder}")), wildcards.folder, wildcards.figure)


def table_inputs(wildcards):
    return item_inputs(
        TABLE.format(folder="{folder}", table=wildcards.table) + ".csv", wildcards.folder, wildcards.table
    )


def described(wildcards):
    return plan.description(wildcards.folder, wildcards.get("figure") or wildcards.table)


def reported(path, kind):
    """Mark a figure or a table for `snakemake --report`. The caption comes from its rule's params."""
    return report(
        path,
        caption="captions/item.rst",
        category=lambda wildcards: described(wildcards).part,
        subcategory=kind,
        labels=lambda wildcards: {"Title": described(wildcards).title, "Format": wildcards.get("form", "csv")},
    )
