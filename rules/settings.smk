# Reads and checks the config, and names the files that the stages hand on.

from pathlib import Path

from forecause.config.load import FIGURE_FORMATS, VARIANT
from forecause.errors import InputError
from forecause.pipeline import guard
from forecause.pipeline.plan import FIGURE, FINDINGS, GRAPH, PREPARED, RECEIPT, REPORT, RESULT, SCORECARD, SHARE, TABLE
from forecause.pipeline.plan import TABLE_SUFFIXES, BuildPlan, any_of, code_digest
from forecause.pipeline.supervisor import supervise

IS_MODULE = not workflow.modifier.is_main_snakefile()

guard.anchor_mirror()

# There is no `configfile:` line, since Snakemake would merge a user's config into the papers'.
try:
    if IS_MODULE:
        plan = BuildPlan.of([], config)
    else:
        plan = BuildPlan.of(workflow.config_settings.configfiles, dict(workflow.config_settings.config))
except InputError as error:
    guard.stop(error, 2)

supervisor = supervise(workflow, globals(), plan)

if not IS_MODULE:

    report: "captions/workflow.rst"


wildcard_constraints:
    share=r"\d+",
    shares=r"\d+",
