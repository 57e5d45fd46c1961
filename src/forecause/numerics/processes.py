"""Share pieces of work between processes, each of which has its own copy of what the pieces need."""

import os
import signal
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import cache, partial
from multiprocessing import get_context, parent_process
from threading import Thread
from typing import Any, Generic, Self, TypeVar

State = TypeVar("State")
Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

MOST_CORES = 1_024
FORKS = sys.platform == "linux"  # elsewhere a process starts afresh: it imports the library, and makes its own state
WORTH_A_PROCESS = 0.3 if FORKS else 4  # seconds of work

_state: Callable[[], Any]  # in a process of a crew


class Crew(Generic[State]):
    """`make` gives another `state`, and can be pickled. With few `seconds` of work, this process does it all."""

    def __init__(self, state: State, make: Callable[[], State], most: int, seconds: float) -> None:
        self._state, processes = state, min(most, 1 + int(seconds / WORTH_A_PROCESS))
        context, make = (get_context("fork"), lambda: state) if FORKS else (get_context("spawn"), make)
        self._pool = ProcessPoolExecutor(processes, context, _start, (make,)) if processes > 1 else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        if self._pool:
            self._pool.shutdown(wait=not failure, cancel_futures=True)

    def map(self, work: Callable[[State, Item], Outcome], items: Iterable[Item]) -> Iterator[Outcome]:
        """In the order of the items."""
        if not self._pool:
            return map(partial(work, self._state), items)
        with _ctrl_c_held():
            return self._pool.map(partial(_do, work), items)


@contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """A process that starts meanwhile never gets it, not even during its imports. Windows has no such mask."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT]) if sys.platform != "win32" else None
    try:
        yield
    finally:
        if before is not None:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start(make: Callable[[], Any]) -> None:
    global _state
    _state = cache(make)
    sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__  # a progress bar's lock may have been forked while held
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent gets Ctrl-C too, and reports it once
    Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := parent_process():
        parent.join()
        os._exit(1)


def _do(work: Callable[[Any, Item], Outcome], item: Item) -> Outcome:
    return work(_state(), item)
