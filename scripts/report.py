"""Write the report."""

from pathlib import Path

from forecause.files import write_whole
from forecause.pipeline.jobs import logged, results_of
from forecause.render.report import report

with logged(snakemake):
    figures = map(Path, snakemake.input.figures)
    images = {(snakemake.params.owners[path.parent.name], path.stem): path.read_bytes() for path in figures}
    write_whole(snakemake.output.report, report(results_of(snakemake), images, snakemake.params.variants))
