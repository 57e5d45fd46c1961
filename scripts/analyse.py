"""Run an analysis."""

from forecause.analysis import Analysis, run_analysis
from forecause.pipeline.jobs import produce

produce(snakemake, lambda data: run_analysis(snakemake.wildcards.name, Analysis(**snakemake.params.analysis), data))
