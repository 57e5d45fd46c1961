"""Run an analysis."""

from forecause.analysis.run import run_analysis
from forecause.config.analyses import Analysis
from forecause.pipeline.jobs import produce

produce(snakemake, lambda data: run_analysis(snakemake.wildcards.name, Analysis(**snakemake.params.analysis), data))
