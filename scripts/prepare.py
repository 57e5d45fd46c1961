"""Prepare the series of an analysis or a scan."""

from pathlib import Path

from forecause.analysis.documents import Document
from forecause.pipeline.jobs import produce
from forecause.reading.dataset import Dataset
from forecause.reading.prepare import prepare


def prepared(receipt: Document) -> Document:
    paths = [Path(file) for file in receipt["files"]]
    data = prepare(Dataset(**snakemake.params.dataset), paths, **snakemake.params.series).to_dict()
    return data | {"notes": receipt["notes"] + data["notes"]}


produce(snakemake, prepared)
