"""Put a study together."""

from forecause.analysis.documents import Document, result_document
from forecause.pipeline.jobs import LOG, produce
from forecause.studies.study import combined


def whole_study(*shares: list[Document]) -> Document:
    settings, cells = snakemake.params.settings, combined(list(shares))
    LOG.info(f"Added up {settings['runs']:,} runs in each of {len(cells):,} cells")
    return result_document("study", snakemake.wildcards.name, settings=settings, cells=cells)


produce(snakemake, whole_study)
