"""A process that runs one job's script after another, so that it imports the library only once."""

import gc
import os
import pickle
import runpy
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

INTERRUPTED = 130  # the exit status after Ctrl-C, as in a shell
SLOW_IMPORTS = ("snakemake", "forecause.analysis.run", "forecause.render.drawings.plot")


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
    """Read jobs from standard input until it closes, and answer each with why it failed, or None."""
    answers = os.fdopen(os.dup(1), "wb", buffering=0)
    os.dup2(2, 1)  # so that nothing that a job prints is taken for an answer
    with lasting_objects():
        for module in SLOW_IMPORTS:
            import_module(module)
    answers.write(b"\n")
    while True:
        answers.write(pickle.dumps(_run(*pickle.load(sys.stdin.buffer))))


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
        with suppress(EOFError, BrokenPipeError):
            serve()
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
