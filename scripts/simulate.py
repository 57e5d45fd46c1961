"""Run one share of a study."""

from forecause.analysis.documents import write_document
from forecause.pipeline.jobs import logged
from forecause.studies.designs import study_of

with logged(snakemake):
    write_document(snakemake.output.share, study_of(snakemake.params.study).run_job(int(snakemake.wildcards.share)))
