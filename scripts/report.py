"""Write the report, and its findings in short."""

from pathlib import Path

from forecause.files import write_whole
from forecause.papers.presentation import whole_report, whole_summary
from forecause.pipeline.jobs import LOG, logged, results_of

with logged(snakemake):
    figures = map(Path, snakemake.input.figures)
    images = {(snakemake.params.owners[path.parent.name], path.stem): path.read_bytes() for path in figures}
    documents, variants = results_of(snakemake), snakemake.params.variants
    LOG.info(f"Reported the results of {', '.join(documents)}")
    write_whole(snakemake.output.findings, whole_summary(documents, variants))
    write_whole(snakemake.output.report, whole_report(documents, images, variants))
