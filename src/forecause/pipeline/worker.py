"""A process that runs one job's script after another, so that it imports the library only once."""

import gc
import os
import pickle
import runpy
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from queue import SimpleQueue
from threading import Thread
from typing import Any, BinaryIO

INTERRUPTED = 130  # the exit status after Ctrl-C, as in a shell
SLOW_IMPORTS = ("snakemake.script", "forecause.analysis.run", "forecause.papers.presentation")


@contextmanager
def lasting_objects() -> Iterator[None]:
    """Spare the garbage collector its sweeps, now and later, through all that imports make."""
    gc.disable()
    try:
        yield
        gc.freeze()
    finally:
        gc.enable()


def serve() -> None:
    """Read jobs from standard input, and answer each with why it failed, or None."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb", buffering=0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # so that nothing that a job prints is taken for an answer
    jobs: SimpleQueue[bytes] = SimpleQueue()
    Thread(target=_listen, args=(requests, jobs), daemon=True).start()
    with lasting_objects():
        for module in SLOW_IMPORTS:
            with suppress(ImportError):  # this is only a head start, and a job reports what it lacks
                import_module(module)
    answers.write(b"\n")
    while True:
        answers.write(pickle.dumps(_run(*pickle.loads(jobs.get()))))


def _listen(requests: BinaryIO, jobs: SimpleQueue[bytes]) -> None:
    """The pipe closes when the run ends, even by SIGKILL. A job must not outlast it, as the folder is then free."""
    try:
        while True:
            jobs.put(pickle.load(requests))
    finally:
        os._exit(0)


def _run(script: str, job: Any, folder: str, environment: dict[str, str]) -> str | None:
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment, OMP_NUM_THREADS=str(job.threads))
    try:
        runpy.run_path(script, {"snakemake": job})
    except SystemExit as ending:
        return str(ending.code) if ending.code else None
    except Exception:
        return traceback.format_exc()
    return None


if __name__ == "__main__":
    try:
        with suppress(BrokenPipeError):
            serve()
    except KeyboardInterrupt:
        os._exit(INTERRUPTED)
