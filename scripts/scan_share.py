"""Run one share of a scan."""

from forecause.analysis.documents import Document
from forecause.errors import located
from forecause.methods.scans.scan import scan_share
from forecause.pipeline.jobs import produce
from forecause.reading.prepare import table_from_dict


def pairs(data: Document) -> Document:
    share, shares = int(snakemake.wildcards.share), int(snakemake.wildcards.shares)
    with located(" and ".join(data["files"])):
        return scan_share(table_from_dict(data["prepared"]), share, shares, **snakemake.params.options)


produce(snakemake, pairs)
