"""Write one table in every format."""

from forecause.pipeline.jobs import logged, results_of
from forecause.render.formats import write_table
from forecause.render.tables import table_named

with logged(snakemake):
    table = table_named(snakemake.params.owner, snakemake.wildcards.table, results_of(snakemake))
    write_table(table, snakemake.output.tables)
