"""Find a dataset's files."""

from pathlib import Path

from forecause.analysis.documents import Document
from forecause.pipeline.jobs import produce
from forecause.reading.dataset import Dataset
from forecause.reading.sources.fetch import fetch


def receipt() -> Document:
    dataset, notes = Dataset(**snakemake.params.dataset), list[str]()
    folder, downloads = Path(snakemake.params.folder), Path("data", "downloads", snakemake.wildcards.dataset)
    is_last_try = not snakemake.resources.retries_left
    found = [fetch(source, dataset, folder, downloads, notes, is_last_try) for source in dataset.files]
    provenance = [each.provenance(source, dataset) for each, source in zip(found, dataset.files, strict=True)]
    return {"files": [str(each.path) for each in found], "provenance": provenance, "notes": notes}


produce(snakemake, receipt)
