"""Put a scan together."""

from forecause.analysis.documents import Document
from forecause.analysis.entries import Scan
from forecause.analysis.run import scan_document, transforms_in
from forecause.methods.scans.merge import merged
from forecause.pipeline.jobs import LOG, produce
from forecause.reading.prepare import table_from_dict
from forecause.render.paragraph import with_paragraphs


def whole_scan(data: Document, *shares: Document) -> Document:
    scan = Scan(**snakemake.params.scan)
    pairs = merged(
        list(shares), table_from_dict(data["prepared"]), transforms=transforms_in(data, scan.known), **scan.options
    )
    LOG.info(f"Merged {len(pairs):,} pairs, and controlled the false discovery rate over them")
    return with_paragraphs(scan_document(snakemake.wildcards.name, scan, data, pairs))


produce(snakemake, whole_scan)
