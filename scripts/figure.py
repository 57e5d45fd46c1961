"""Draw one figure."""

from pathlib import Path

from forecause.files import write_whole
from forecause.papers.presentation import figure_named
from forecause.pipeline.jobs import LOG, logged, results_of
from forecause.render.drawings.style import image
from forecause.render.likeness import visible_difference

with logged(snakemake):
    path, form = Path(snakemake.output.figure), snakemake.wildcards.form
    drawn = image(figure_named(snakemake.params.owner, snakemake.wildcards.figure, results_of(snakemake)), form)
    LOG.info(f"Drew {snakemake.wildcards.figure} of {snakemake.params.owner}")
    if form == "png" and path.is_file() and not visible_difference(path.read_bytes(), drawn):
        LOG.info("It looks like the file that is there, which keeps its bytes")
        path.touch()
    else:
        write_whole(path, drawn)
