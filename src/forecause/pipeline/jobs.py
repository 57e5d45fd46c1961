"""What every job's script shares: its log, and a way to fail that lets the other jobs go on."""

import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from forecause.analysis.documents import Document, problem_document, problem_in, read_document, write_document
from forecause.errors import InputError, Unavailable
from forecause.files import flag, write_failure


@contextmanager
def logged(job: Any) -> Iterator[None]:
    """A failure puts its cause on the terminal in a line, and its trace in the job's log."""
    try:
        Path(job.log[0]).write_text("")
        yield
    except Exception as error:
        _log_trace(job)
        cause = write_failure(error) if isinstance(error, OSError) else _cause(job, error)
        sys.exit(f"forecause: {cause}")


def produce(job: Any, make: Callable[..., Any]) -> None:
    """Write `make(*inputs)` as the job's output. A problem in an input, or in making it, is handed on instead."""
    inputs = job.input.get("documents", [])
    inputs = [inputs] if isinstance(inputs, str) else inputs
    with logged(job):
        inherited = next((read_document(path) for path in inputs if problem_in(path)), None)
        try:
            write_document(job.output[0], inherited or make(*map(read_document, inputs)))
        except Unavailable as error:
            if flag("STRICT"):
                raise
            write_document(job.output[0], problem_document("missing", str(error)))
        except OSError:
            raise
        except Exception as error:
            _log_trace(job)
            problem = problem_document("input" if isinstance(error, InputError) else "fault", _cause(job, error))
            write_document(job.output[0], problem)


def results_of(job: Any) -> dict[str, Document]:
    """The result files among a job's inputs, by the name of their analysis or study."""
    return {Path(path).parent.name: read_document(path) for path in job.input if path.endswith("/result.json")}


def _cause(job: Any, error: Exception) -> str:
    if isinstance(error, InputError | Unavailable):
        return str(error)
    return f"Forecause failed with {error!r:.300}. Please report this, with {job.log[0]}."


def _log_trace(job: Any) -> None:
    with suppress(OSError):
        Path(job.log[0]).write_text(traceback.format_exc(), encoding="utf-8")
