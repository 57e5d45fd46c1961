"""Run an analysis."""

from forecause.analysis.documents import Document
from forecause.analysis.entries import Analysis
from forecause.analysis.run import run_analysis
from forecause.pipeline.jobs import LOG, produce
from forecause.render.paragraph import with_paragraphs


def analysed(data: Document) -> Document:
    document = run_analysis(snakemake.wildcards.name, Analysis(**snakemake.params.analysis), data)
    for label, result in document["results"].items():
        LOG.info(f"Ran {label}: {result['summary']}")
    for label, reason in document["skipped"].items():
        LOG.info(f"Skipped {label}: {reason}")
    return with_paragraphs(document)


produce(snakemake, analysed)
