"""How many threads the methods use."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import lru_cache, wraps
from threading import Lock
from typing import ParamSpec, TypeVar

from threadpoolctl import LibController, ThreadpoolController

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
Arguments = ParamSpec("Arguments")


@lru_cache(maxsize=1)
def _libraries(has_scipy_blas: bool) -> tuple[ThreadpoolController, list[LibController]]:
    """The BLAS libraries that have a limit for each thread, and those that have one for the whole process.

    Finding them is slow, so it is done again only when SciPy has loaded its own.
    """
    blas = ThreadpoolController().select(user_api="blas")
    by_thread = blas.select(internal_api="mkl", threading_layer="openmp")  # which selects either
    return by_thread, [library for library in blas.lib_controllers if library not in by_thread.lib_controllers]


class _Limit:
    """The first call to come sets the process's limit, and the last to leave lifts it."""

    def __init__(self) -> None:
        self._lock, self._calls = Lock(), 0
        self._before: dict[str, tuple[LibController, int]] = {}

    @contextmanager
    def held(self) -> Iterator[None]:
        by_thread, shared = _libraries("scipy.linalg" in sys.modules)
        # threadpoolctl lets only one thread set a shared limit, until that thread leaves a `with` block of its kind.
        with self._lock, by_thread.limit():
            self._calls += 1
            for library in shared:
                self._before.setdefault(library.filepath, (library, library.num_threads))
                library.set_num_threads(1)
        try:
            with by_thread.limit(limits=1):
                yield
        finally:
            with self._lock, by_thread.limit():
                self._calls -= 1
                while self._before and not self._calls:
                    library, threads = self._before.popitem()[1]
                    library.set_num_threads(threads)


_LIMIT = _Limit()


def one_blas_thread(function: Callable[Arguments, Outcome]) -> Callable[Arguments, Outcome]:
    """BLAS threads change the last digits with the number of cores, and spin on cores that kernels need."""

    @wraps(function)
    def limited(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Outcome:
        with _LIMIT.held():
            return function(*args, **kwargs)

    return limited


def thread_count() -> int:
    """OMP_NUM_THREADS, which Snakemake sets to a job's `threads`, or else the cores that this process has."""
    asked = os.environ.get("OMP_NUM_THREADS", "")
    if asked.isdigit() and int(asked):
        return int(asked)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_threads(work: Callable[[Item], Outcome], items: Iterable[Item], threads: int) -> list[Outcome]:
    if threads == 1:
        return [work(item) for item in items]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, items))
