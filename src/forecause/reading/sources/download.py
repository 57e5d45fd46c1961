"""Download one file, in bounded time and size."""

import time
from concurrent.futures import Future
from threading import Thread

import requests
import urllib3

from forecause.errors import Unavailable
from forecause.reading.formats.decode import MAX_BYTES

ATTEMPTS = 3
FIRST_PAUSE = 0.5  # seconds, doubled after each attempt
SILENCE = 10  # seconds without a byte


class _Passing(Unavailable):
    """A fault that may be gone on the next attempt."""


def download(url: str, timeout: float) -> bytes:
    """The whole body, within `timeout` seconds for all attempts together."""
    deadline = time.monotonic() + timeout
    outcome: Future[bytes] = Future()

    def work() -> None:
        try:
            outcome.set_result(_with_retries(url, deadline))
        except Exception as error:
            outcome.set_exception(error)

    # A socket's time-out restarts with every byte, so only a thread can bound a server that trickles headers.
    Thread(target=work, daemon=True).start()
    try:
        return outcome.result(timeout)
    except TimeoutError:
        raise Unavailable(f"it did not finish in {timeout:g} s") from None


def _with_retries(url: str, deadline: float) -> bytes:
    for attempt in range(ATTEMPTS - 1):
        try:
            return _body(url, deadline)
        except _Passing:
            time.sleep(FIRST_PAUSE * 2**attempt)
    return _body(url, deadline)


def _body(url: str, deadline: float) -> bytes:
    if time.monotonic() > deadline:
        raise TimeoutError
    try:
        with requests.get(url, stream=True, timeout=SILENCE) as response:
            if response.status_code != 200:
                passing = response.status_code >= 500 or response.status_code in (408, 429)
                raise (_Passing if passing else Unavailable)(f"it answered {response.status_code}")
            body = bytearray()
            while chunk := response.raw.read1(1 << 16, decode_content=True):
                body += chunk
                if len(body) > MAX_BYTES:
                    raise Unavailable(f"it sent more than the limit of {MAX_BYTES // 10**6} MB")
                if time.monotonic() > deadline:
                    raise TimeoutError
            return bytes(body)
    except (requests.Timeout, urllib3.exceptions.ReadTimeoutError):
        raise _Passing(f"it was silent for {SILENCE:g} s") from None
    except (requests.RequestException, urllib3.exceptions.HTTPError):
        raise _Passing("the connection failed or was cut off") from None
