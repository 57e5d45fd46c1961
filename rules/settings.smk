# Reads and checks the config, takes the folder, and names the files that the stages hand on.

from pathlib import Path

from forecause.errors import InputError
from forecause.config.load import FIGURE_FORMATS
from forecause.config.papers import catalogue
from forecause.pipeline import guard
from forecause.pipeline.plan import FINDINGS, GRAPH, REPORT, TABLE_SUFFIXES, Plan, any_of, code_digest
from forecause.pipeline.workers import WORKERS, in_workers

RECEIPT = "results/_work/fetch/{dataset}.json"
PREPARED = "results/_work/prepare/{name}.json"
SHARE = "results/_work/shares/{name}/{share}-of-{shares}.json"
RESULT = "results/{name}/result.json"
FIGURE = "figures/{folder}/{figure}.{form}"
SCORECARD = "results/scorecard.csv"

IS_MODULE = not workflow.modifier.is_main_snakefile()

if workflow.is_main_process:
    script = in_workers(workflow.current_basedir)

guard.anchor_mirror()

# There is no `configfile:` line, since Snakemake would merge a user's config into the papers'.
try:
    if IS_MODULE:
        plan = Plan.of([], config)
    else:
        plan = Plan.of(workflow.config_settings.configfiles, dict(workflow.config_settings.config))
except InputError as error:
    guard.stop(error, 2)


def results(names):
    return [RESULT.format(name=name) for name in names]


def receipts(names):
    """Targets ask for these by name, so that a fetch that failed is tried again."""
    return [RECEIPT.format(dataset=plan.dataset_name(name)) for name in names if name not in plan.config.studies]


if workflow.is_main_process:
    handed_on = [*Path("results/_work").glob("**/*.json"), *results(plan.names)]
    if not workflow.output_settings.dryrun:  # `workflow.dryrun` is not set until the Snakefile has been read
        guard.hold_folder(Path.cwd())
        for path in guard.failures(handed_on):
            path.unlink()
    elif failed := guard.failures(results(plan.names)):
        logger.info(f"A real run also tries again what failed: {', '.join(path.parent.name for path in failed)}.")


wildcard_constraints:
    share=r"\d+",
    shares=r"\d+",
