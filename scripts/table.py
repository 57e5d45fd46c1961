"""Write one table in every format."""

from forecause.papers.presentation import table_named
from forecause.pipeline.jobs import LOG, logged, results_of
from forecause.render.listings.formats import write_table
from forecause.render.listings.results import for_print

with logged(snakemake):
    owner, name, documents = snakemake.params.owner, snakemake.wildcards.table, results_of(snakemake)
    table, label = table_named(owner, name, documents), name.partition("-")[2] or "comparison"
    LOG.info(f"Laid out {len(table):,} rows")
    write_table(table, snakemake.output.tables, for_print(documents.get(owner, {}).get("results", {}).get(label)))
