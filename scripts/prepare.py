"""Prepare the series of an analysis or a scan."""

from pathlib import Path

from forecause.analysis.documents import Document
from forecause.pipeline.jobs import LOG, produce
from forecause.reading.dataset import Dataset
from forecause.reading.prepare import prepare


def prepared(receipt: Document) -> Document:
    paths = [Path(file) for file in receipt["files"]]
    data = prepare(Dataset(**snakemake.params.dataset), paths, **snakemake.params.series).to_dict()
    times, series = data["prepared"]["time"], data["prepared"]["series"]
    LOG.info(f"Prepared {len(times):,} rows of {', '.join(series)} from {' and '.join(receipt['files'])}")
    for note in data["notes"]:
        LOG.info(note)
    return data | {"notes": receipt["notes"] + data["notes"], "provenance": receipt["provenance"]}


produce(snakemake, prepared)
