"""Write the scorecard."""

from forecause.papers.scorecard import scorecard
from forecause.pipeline.jobs import LOG, logged, results_of
from forecause.render.listings.formats import write_table

with logged(snakemake):
    scores = scorecard(snakemake.params.variants, results_of(snakemake))
    LOG.info(f"Set {len(scores)} printed numbers beside ours")
    write_table(scores, [snakemake.output.scorecard])
