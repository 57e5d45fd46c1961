"""A progress bar on the terminal."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.markup import escape
from rich.progress import Progress


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[int, int], None]]:
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task, last_line = bar.add_task(escape(description), total=None), time.monotonic()

        def advance(done: int, total: int) -> None:
            nonlocal last_line
            bar.update(task, completed=done, total=total)
            if not console.is_terminal and time.monotonic() > last_line + 5:  # a log gets a line now and then
                print(f"{description}: {done} of {total}", file=sys.stderr)
                last_line = time.monotonic()

        yield advance
