"""Scan the columns of some files."""

from pathlib import Path
from typing import Any

from forecause.analysis import Scan, scan_document
from forecause.cli.doing.shared import check_report, file_names, progress_bar, read_data, show, write_report
from forecause.errors import located
from forecause.methods.scans.scan import scan
from forecause.render.listings.scans import scan_table
from forecause.tables.prepare import table_from_dict

SHOWN_PAIRS = 15


def scan_file(
    files: list[Path], reading: dict[str, Any], settings: dict[str, Any], as_json: bool, report: Path | None
) -> None:
    check_report(files, report)
    entry = Scan.checked({"dataset": "file", **settings})
    with progress_bar(f"Scanning {file_names(files)}") as advance:
        data = read_data(files, reading, entry.columns_to_read([]), entry.known, pairwise=True)
        with located(file_names(files)):
            pairs = scan(table_from_dict(data["prepared"]), progress=advance, **entry.options)
        document = scan_document("scan", entry, data, pairs)
        if report:
            write_report(report, document)
    show(document, scan_table(document["results"]["scan"], SHOWN_PAIRS), as_json, report)
    if not as_json and len(pairs) > SHOWN_PAIRS:
        print(f"The table has the {SHOWN_PAIRS} strongest pairs. --json gives all {len(pairs):,}.")
