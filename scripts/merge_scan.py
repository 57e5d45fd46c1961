"""Put a scan together."""

from forecause.analysis.documents import Document
from forecause.analysis.entries import Scan
from forecause.analysis.run import scan_document, scanner_of
from forecause.methods.scans.merge import merged
from forecause.pipeline.jobs import LOG, produce
from forecause.render.paragraph import with_paragraphs


def whole_scan(data: Document, *shares: Document) -> Document:
    scan = Scan(**snakemake.params.scan)
    pairs = merged([each for share in shares for each in share["by_effect"]], scanner_of(scan.options, data))
    LOG.info(f"Merged {len(pairs):,} pairs, and controlled the false discovery rate over them")
    return with_paragraphs(scan_document(snakemake.wildcards.name, scan, data, pairs))


produce(snakemake, whole_scan)
