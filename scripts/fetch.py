"""Find a dataset's files."""

from pathlib import Path

from forecause.pipeline.jobs import produce
from forecause.reading.dataset import Dataset
from forecause.reading.sources.fetch import fetch


def receipt() -> dict[str, list[str]]:
    dataset, notes = Dataset(**snakemake.params.dataset), list[str]()
    folder, downloads = Path(snakemake.params.folder), Path("data", "downloads", snakemake.wildcards.dataset)
    return {
        "files": [str(fetch(source, dataset, folder, downloads, notes)) for source in dataset.files],
        "notes": notes,
    }


produce(snakemake, receipt)
