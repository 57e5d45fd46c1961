"""Run one share of a scan."""

from forecause.analysis.documents import Document
from forecause.analysis.run import scanner_of
from forecause.pipeline.jobs import LOG, produce


def pairs(data: Document) -> Document:
    share, shares = int(snakemake.wildcards.share), int(snakemake.wildcards.shares)
    LOG.info(f"Testing the pairs of share {share + 1} of {shares}")
    scanner = scanner_of(snakemake.params.options, data)
    return {"by_effect": [scanner.pairs_of(piece) for piece in scanner.pieces()[share::shares]]}


produce(snakemake, pairs)
