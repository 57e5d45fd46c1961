"""Show a run as one progress bar. All of Snakemake's talk still goes to its own log."""

import logging
import re
import sys
from collections.abc import Callable
from contextlib import ExitStack
from typing import Self

from forecause.render.progress import progress_bar

LAST_WORD = "is_last_word"  # marks a log record that belongs at the very end, after the findings


class Watch(ExitStack):
    """While it is open, errors alone reach the terminal. If no run starts, as with --unlock, the rest follows."""

    def __init__(self, description: str) -> None:
        super().__init__()
        self.has_run = self.has_errors = False  # a run with nothing to do is a run too
        self.last_words: list[str] = []
        self._description = description
        self._advance: Callable[[int, int], None] | None = None
        self._terminal = logging.Handler()
        self._held: list[str] = []

    def __enter__(self) -> Self:
        logger = logging.getLogger("snakemake.logging")
        logger.addFilter(self._follow)
        self.callback(logger.removeFilter, self._follow)
        self.callback(self._release)
        return self

    def _follow(self, record: logging.LogRecord) -> bool:
        if hasattr(record, "stats") and not self._advance:  # the count of jobs, just before the first starts
            self.has_run = True
            self._advance = self.enter_context(progress_bar(self._description))
        if self._advance and hasattr(record, "done") and hasattr(record, "total"):
            self._advance(record.done, record.total)
        if str(record.msg).startswith("Nothing to be done"):
            self.has_run = True
            print("Nothing to be done: the results are up to date.", file=sys.stderr)
        for handler in logging.getLogger(record.name).handlers:  # Snakemake makes them only once it has started
            if handler.name == "DefaultStreamHandler":
                handler.addFilter(self._withhold)
                self._terminal = handler
        return True

    def _withhold(self, record: logging.LogRecord) -> bool:
        if record.levelno >= logging.ERROR:
            self.has_errors = True
            text = self._terminal.format(record)
            ours = re.search("^forecause: .*", text, re.MULTILINE)  # a job's own words need no trace around them
            print(ours[0] if ours else text, file=sys.stderr)  # by way of the bar, which then moves down
        elif hasattr(record, LAST_WORD):
            self.last_words.append(record.getMessage())
        elif not self.has_run and not hasattr(record, "event"):
            self._held.append(f"{record.getMessage()}\n")
        return False

    def _release(self) -> None:
        if not (self.has_run or self.has_errors):
            sys.stderr.writelines(self._held)
