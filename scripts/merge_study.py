"""Put a study together."""

from forecause.analysis.documents import result_document
from forecause.pipeline.jobs import produce
from forecause.studies.totals import combined

name, settings = snakemake.wildcards.name, snakemake.params.settings
produce(snakemake, lambda *shares: result_document("study", name, settings=settings, cells=combined(list(shares))))
