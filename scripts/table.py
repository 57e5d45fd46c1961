"""Write one table in every format."""

from forecause.papers.presentation import table_named
from forecause.pipeline.jobs import LOG, logged, results_of
from forecause.render.listings.formats import write_table

with logged(snakemake):
    table = table_named(snakemake.params.owner, snakemake.wildcards.table, results_of(snakemake))
    LOG.info(f"Laid out {len(table):,} rows")
    write_table(table, snakemake.output.tables)
