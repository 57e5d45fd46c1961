"""Download one file, in bounded time and size.

No message quotes requests or urllib3, whose errors repeat the address with its keys.
"""

import gzip
import io
import os
import ssl
import time
import zlib
from concurrent.futures import Future
from pathlib import Path
from threading import Thread

import requests
import urllib3

from forecause.errors import Unavailable
from forecause.reading.formats.decode import MAX_BYTES

ATTEMPTS = 3
FIRST_PAUSE = 0.5  # seconds, doubled after each attempt
TO_CONNECT = 10  # seconds; a server that has picked up may then think for as long as `timeout` allows
CUT_OFF = "the connection failed or was cut off"


class _Passing(Unavailable):
    """A fault that may be gone on the next attempt, for which the server may have asked us to `wait`."""

    def __init__(self, message: str, wait: float = 0) -> None:
        super().__init__(message)
        self.wait = wait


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
        raise Unavailable(f"it did not finish in the {timeout:g} s that timeout allows") from None


def _with_retries(url: str, deadline: float) -> bytes:
    """urllib3's own loop would not try again after a body that is cut off."""
    for attempt in range(ATTEMPTS - 1):
        try:
            return _attempt(url, deadline)
        except _Passing as fault:
            if fault.wait > _time_left(deadline):
                raise Unavailable(
                    f"{fault} and asked for {fault.wait:.0f} s of rest, more than timeout allows"
                ) from None
            time.sleep(max(fault.wait, FIRST_PAUSE * 2**attempt))
    return _attempt(url, deadline)


def _time_left(deadline: float) -> float:
    if (left := deadline - time.monotonic()) <= 0:
        raise TimeoutError
    return left


def _attempt(url: str, deadline: float) -> bytes:
    waits = TO_CONNECT, _time_left(deadline)
    try:
        with requests.get(url, headers={"Accept-Encoding": "gzip"}, stream=True, timeout=waits) as response:
            _check_status(response)
            return _body(response, deadline)
    except requests.TooManyRedirects:
        raise Unavailable("it redirects in a loop, as a page that wants a login may") from None
    except requests.exceptions.SSLError as error:
        if "CERTIFICATE_VERIFY_FAILED" in str(error):
            raise Unavailable(
                "its certificate is expired, for another host, or from an unknown authority "
                "(to trust one, name its file in REQUESTS_CA_BUNDLE)"
            ) from None
        _check_certificates()
        raise _Passing("no secure connection could be made") from None
    except ValueError:
        raise Unavailable("the address, or one that it redirects to, is not valid") from None
    except (requests.RequestException, urllib3.exceptions.HTTPError):
        raise _Passing(CUT_OFF) from None
    except TimeoutError:
        raise
    except OSError:  # requests gives a bare one for certificates that it cannot find
        _check_certificates()
        raise _Passing(CUT_OFF) from None


def _check_certificates() -> None:
    """Blame the variable that requests takes its trusted certificates from, if they cannot be loaded."""
    variable = next((name for name in ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE") if os.environ.get(name)), None)
    if variable and not Path(os.environ[variable]).is_dir():
        try:
            ssl.create_default_context(cafile=os.environ[variable])
        except OSError:
            raise Unavailable(f"{variable} names no readable file of certificates (correct it, or unset it)") from None


def _check_status(response: requests.Response) -> None:
    status = response.status_code
    if status >= 500 or status in (408, 429):
        try:
            wait = urllib3.Retry().get_retry_after(response.raw) or 0
        except urllib3.exceptions.InvalidHeader:
            wait = 0
        raise _Passing(f"it answered {status}", wait)
    if status != 200:
        raise Unavailable(f"it answered {status}" + " (check the password or key)" * (status in (401, 403)))


def _body(response: requests.Response, deadline: float) -> bytes:
    body = bytearray()
    while len(body) <= MAX_BYTES and (chunk := response.raw.read1(1 << 16, decode_content=False)):
        body += chunk
        _time_left(deadline)
    if len(body) <= MAX_BYTES and "gzip" in response.headers.get("Content-Encoding", "").lower():
        try:  # urllib3 would take a stream that stops early for a whole one
            body[:] = gzip.GzipFile(fileobj=io.BytesIO(body)).read(MAX_BYTES + 1)
        except (EOFError, gzip.BadGzipFile, zlib.error):
            raise _Passing(CUT_OFF) from None
    if len(body) > MAX_BYTES:
        raise Unavailable(f"it sent more than the limit of {MAX_BYTES // 10**6} MB")
    return bytes(body)
