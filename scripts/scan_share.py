"""Run one share of a scan."""

from forecause.analysis.documents import Document
from forecause.analysis.run import transforms_in
from forecause.errors import located
from forecause.methods.scans.scan import scan_share
from forecause.pipeline.jobs import LOG, produce
from forecause.reading.prepare import table_from_dict


def pairs(data: Document) -> Document:
    share, shares = int(snakemake.wildcards.share), int(snakemake.wildcards.shares)
    LOG.info(f"Testing the pairs of share {share + 1} of {shares}")
    with located(" and ".join(data["files"])):
        options = snakemake.params.options | {"transforms": transforms_in(data, snakemake.params.options["known"])}
        return scan_share(table_from_dict(data["prepared"]), share, shares, **options)


produce(snakemake, pairs)
