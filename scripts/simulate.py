"""Run one share of a study."""

from forecause.analysis.documents import write_document
from forecause.config.designs import study_of
from forecause.pipeline.jobs import LOG, logged

with logged(snakemake):
    study, share = study_of(snakemake.params.study), int(snakemake.wildcards.share)
    LOG.info(f"Simulating share {share + 1} of {study.jobs} of {study.design}, with seed {study.seed}")
    write_document(snakemake.output.share, study.run_job(share))
