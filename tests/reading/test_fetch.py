"""Fetching, against a server on loopback that misbehaves in each known way."""

import contextlib
import threading
from collections import Counter
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from forecause.errors import Unavailable
from forecause.reading.dataset import Dataset, checksum
from forecause.reading.options import Reading
from forecause.reading.parse import parse_table
from forecause.reading.sources import download
from forecause.reading.sources.fetch import fetch

GOOD = b"year,x,y\n2001,1.5,4\n2002,2.5,3\n2003,0.5,9\n"
CHECKSUM = checksum(parse_table(GOOD, Reading(), None, [])[0])
FAULTS = ["stall", "cut", "404", "503", "page", "flood", "trickle", "slow-headers", "revised"]


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        fault = self.path.split("/")[1]
        self.server.asked[fault] += 1
        with contextlib.suppress(OSError):
            self.answer("503" if fault == "flaky" and self.server.asked[fault] < 3 else fault)

    def answer(self, fault):
        if fault == "stall":
            self.server.done.wait(5)
        elif fault == "slow-headers":
            self.drip(b"HTTP/1.1 200 OK\r\nX: ", b"x", 0.05)
        elif fault in ("flood", "trickle"):
            self.drip(b"HTTP/1.0 200 OK\r\n\r\n", *((b"1,2\n" * 10_000, 0.001) if fault == "flood" else (b"1", 0.05)))
        else:
            body = {"page": b"<html>Sign in</html>", "revised": GOOD.replace(b"2.5", b"2.6")}.get(fault, GOOD)
            self.send_response(int(fault) if fault.isdigit() else 200)
            self.send_header("Content-Length", str(len(body) + 50 * (fault == "cut")))
            self.end_headers()
            self.wfile.write(body)

    def drip(self, start, piece, pause):
        self.wfile.write(start)
        for _ in range(200):
            if not self.server.done.wait(pause):
                self.wfile.write(piece)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.delenv("FORECAUSE_OFFLINE")
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    for name, value in {"FIRST_PAUSE": 0.01, "SILENCE": 0.5, "MAX_BYTES": 100_000}.items():
        monkeypatch.setattr(download, name, value)
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        running.asked, running.done = Counter(), threading.Event()
        threading.Thread(target=running.serve_forever, args=(0.01,)).start()
        yield running
        running.done.set()
        running.shutdown()


@pytest.fixture
def get(server, tmp_path):
    def getting(*behaviours, notes=None, **settings):
        urls = [f"http://127.0.0.1:{server.server_port}/{behaviour}/data.csv" for behaviour in behaviours]
        dataset = Dataset(url=urls, timeout=2, **{"checksum": CHECKSUM, **settings})
        return fetch(dataset.files[0], dataset, tmp_path, tmp_path / "downloads", [] if notes is None else notes)

    return getting


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_leaves_nothing_and_the_next_address_is_tried(get, fault, tmp_path):
    with pytest.raises(Unavailable, match=f"data.csv could not be had.*/{fault}/.*FORECAUSE_DATA_MIRROR"):
        get(fault)
    assert not list(tmp_path.glob("downloads/*"))
    assert get(fault, "good").read_bytes() == GOOD


@pytest.mark.parametrize("fault", FAULTS[:-1])
def test_a_good_copy_outlives_a_fault(get, fault, monkeypatch):
    get("good", checksum=None)
    answer, notes = Handler.answer, []
    monkeypatch.setattr(Handler, "answer", lambda self, _: answer(self, fault))
    assert get("good", checksum=None, notes=notes).read_bytes() == GOOD
    assert "earlier download was used" in notes[0]


def test_only_passing_faults_are_retried(get, server):
    get("404", "flaky")
    assert server.asked == {"404": 1, "flaky": 3}


def test_a_checked_copy_is_not_fetched_again(get, server):
    assert get("good") == get("good")
    assert server.asked == {"good": 1}


@pytest.mark.parametrize(("content", "requests"), [(GOOD, 0), (GOOD.replace(b"9", b"8"), 1)])
def test_the_mirror_comes_first_and_is_checked_too(get, server, tmp_path, monkeypatch, content, requests):
    (tmp_path / "data.csv").write_bytes(content)
    monkeypatch.setenv("FORECAUSE_DATA_MIRROR", str(tmp_path))
    assert get("good").read_bytes() == GOOD
    assert server.asked["good"] == requests


def test_offline_asks_nobody(get, server, monkeypatch):
    monkeypatch.setenv("FORECAUSE_OFFLINE", "1")
    with pytest.raises(Unavailable, match="FORECAUSE_OFFLINE"):
        get("good")
    assert not server.asked
