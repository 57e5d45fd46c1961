"""Run the rules' scripts in processes that stay, since a new one takes longer to import than most jobs take to run."""

import atexit
import inspect
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from types import SimpleNamespace
from typing import Any

from forecause.pipeline.worker import INTERRUPTED

JOB_FIELDS = ("input", "output", "params", "wildcards", "threads", "log")
# A rule that sets one of these needs a process of its own.
OWN_PROCESS = ("conda_env", "container_img", "env_modules", "bench_record", "shadow_dir")


class Workers:
    """As many workers as jobs have run at once. A job goes to the first that is free, never to one still starting."""

    def __init__(self) -> None:
        self._waiting: SimpleQueue[tuple[bytes, Future[str | None]]] = SimpleQueue()
        self._lock = threading.RLock()
        self._size = self._jobs = 0

    def grow_to(self, size: int) -> None:
        with self._lock:
            while self._size < size:
                threading.Thread(target=self._feed, daemon=True).start()
                self._size += 1

    def run(self, script: Path, job: Any) -> str | None:
        """Run the script with `job` as its `snakemake`. Returns why it failed, if it did."""
        failure: Future[str | None] = Future()
        self._waiting.put((pickle.dumps((str(script), job, str(Path.cwd()), dict(os.environ))), failure))
        with self._lock:
            self._jobs += 1
            self.grow_to(self._jobs)
        try:
            return failure.result()
        finally:
            with self._lock:
                self._jobs -= 1

    def _feed(self) -> None:
        worker = None
        with suppress(OSError):  # the first job tries again, and reports it
            worker = _started()
        while True:
            request, failure = self._waiting.get()
            try:
                if worker is None or worker.poll() is not None:
                    worker = _started()
                failure.set_result(_ask(worker, request))
            except BaseException as error:
                failure.set_exception(error)


def _started() -> subprocess.Popen[bytes]:
    """A worker that is ready for a job."""
    command = [sys.executable, "-P", "-m", "forecause.pipeline.worker"]
    one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    worker = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=os.environ | one_thread)
    atexit.register(worker.wait)
    atexit.register(worker.kill)  # the last to be registered runs first
    assert worker.stdout
    worker.stdout.readline()
    return worker


def _ask(worker: subprocess.Popen[bytes], request: bytes) -> str | None:
    assert worker.stdin and worker.stdout
    try:
        worker.stdin.write(request)
        worker.stdin.flush()
        failure: str | None = pickle.load(worker.stdout)
    except (OSError, EOFError):
        if worker.wait() == INTERRUPTED:
            raise KeyboardInterrupt from None  # which Snakemake does not report as the job's fault
        return f"forecause: The job's process ended with status {worker.returncode}. It may have run out of memory."
    return failure


WORKERS = Workers()


def in_workers(rules: object) -> Callable[..., None]:
    """A stand-in for the function that Snakemake calls for a `script:`. It takes over the rules in that folder."""
    from snakemake.exceptions import WorkflowError
    from snakemake.script import script as usual

    def script(*arguments: Any) -> None:
        given = inspect.signature(usual).bind(*arguments).arguments
        path = Path(str(rules), given["path"]).resolve()
        if str(given["basedir"]) != str(rules) or not path.is_file() or any(given.get(key) for key in OWN_PROCESS):
            usual(*arguments)
        elif failure := WORKERS.run(path, SimpleNamespace(**{field: given[field] for field in JOB_FIELDS})):
            raise WorkflowError(failure)

    return script
