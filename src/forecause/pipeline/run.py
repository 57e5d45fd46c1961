"""Start the workflow from the command line, in this process, so that to kill it is to free the folder."""

import logging
import sys
from collections.abc import Sequence
from pathlib import Path

from forecause.config.load import PAPERS_CONFIG, load_config
from forecause.files import WORKFLOW, write_whole
from forecause.methods.numerics.threads import thread_count
from forecause.pipeline.guard import anchor_mirror
from forecause.pipeline.workers import WORKERS


def run_workflow(config: Path | None, folder: Path, options: Sequence[str]) -> int:
    WORKERS.grow_to(1)
    load_config(config or PAPERS_CONFIG)
    _probe(folder)
    anchor_mirror()

    from snakemake.cli import main

    if not options:
        logging.getLogger("snakemake.logging").addFilter(_is_news)
    # An option that takes a list comes before one that does not, so that a target after `--` is not taken into it.
    arguments = ["--configfile", str(config.absolute())] if config else []
    arguments += ["--snakefile", str(WORKFLOW / "Snakefile"), "--directory", str(folder.absolute())]
    arguments += ["--workflow-profile", str(WORKFLOW / "profiles" / "default"), "--cores", str(thread_count())]
    sys.argv = ["snakemake", *arguments, *options]
    folder = folder.absolute()
    try:
        main(sys.argv[1:])
    except SystemExit as ending:
        if ending.code:
            _probe(folder)  # if the disk filled up on the way, that is the last word
        return ending.code if isinstance(ending.code, int) else int(bool(ending.code))
    return 0


def _is_news(record: logging.LogRecord) -> bool:
    """Of Snakemake's talk, keep the progress, the errors, and the word that there was nothing to do."""
    is_progress = str(getattr(record, "event", "")).lower().endswith("progress")
    return is_progress or record.levelno >= logging.ERROR or str(record.msg).startswith("Nothing to be done")


def _probe(folder: Path) -> None:
    for part in ("results", "figures", ".snakemake"):
        try:
            write_whole(folder / part / ".probe", bytes(100_000))
            (folder / part / ".probe").unlink(missing_ok=True)
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(folder / part)) from None
