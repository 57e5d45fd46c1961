"""Scan the columns of some files."""

from pathlib import Path
from typing import Any

from forecause.analysis.entries import Scan
from forecause.analysis.run import scan_document, transforms_in
from forecause.cli.handlers.inputs import file_names, read_data
from forecause.cli.handlers.outputs import Outputs
from forecause.errors import located
from forecause.methods.scans.scan import scan
from forecause.numerics.threads import thread_count
from forecause.reading.prepare import table_from_dict
from forecause.render.listings.scans import MOST_EXPLAINED, grouped, is_for_a_target, pairs_table, ranked
from forecause.render.progress import progress_bar

MOST_LINKS = 40  # rows on the terminal
NEAREST = 3  # pairs that are shown when there is no link


def scan_file(files: list[Path], reading: dict[str, Any], settings: dict[str, Any], outputs: Outputs) -> None:
    outputs.check(files)
    settings = {"dataset": "file", **settings}
    with progress_bar(f"Scanning {file_names(files)}") as advance:
        settings, data = read_data(
            files, reading, settings, lambda given: Scan.checked(given).columns_to_read([]), "scan"
        )
        entry = Scan.checked(settings)
        with located(file_names(files)):
            pairs = scan(
                table_from_dict(data["prepared"]),
                progress=advance,
                cores=thread_count(),
                transforms=transforms_in(data, entry.known),
                **entry.options,
            )
        document = scan_document("scan", entry, data, pairs, list(map(str, files)))
        notes = outputs.write(document)

    links, explained, rest = grouped(document["results"]["scan"])
    shown = links[:MOST_LINKS] + explained[:MOST_EXPLAINED] or rest[:NEAREST]
    if is_for_a_target(result := document["results"]["scan"]):
        shown = ranked(result)[:MOST_LINKS]
    outputs.show(document, pairs_table(shown, is_for_a_target(result)), notes)
    if not outputs.as_json and len(shown) < len(pairs):
        left_out = f", among them {len(links) - MOST_LINKS:,} more links" if len(links) > MOST_LINKS else ""
        print(f"The table shows {len(shown)} of the {len(pairs):,} pairs. --table or --json gives them all{left_out}.")
