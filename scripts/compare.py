"""Set some analyses' results side by side."""

from forecause.analysis.comparison import Comparison, comparison_document
from forecause.pipeline.jobs import produce, results_of

comparison = Comparison(**snakemake.params.comparison)
produce(snakemake, lambda: comparison_document(snakemake.wildcards.name, comparison, results_of(snakemake)))
