"""Fetching, against a server on loopback that misbehaves in each known way."""

import contextlib
import gzip
import shutil
import ssl
import subprocess
import threading
from collections import Counter
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from forecause.config.load import PAPERS_CONFIG, load_config
from forecause.errors import Unavailable
from forecause.reading.dataset import Dataset, checksum
from forecause.reading.load import load
from forecause.reading.options import Reading
from forecause.reading.parse import parse_table
from forecause.reading.sources import download
from forecause.reading.sources.fetch import fetch

GOOD = b"year,x,y\n2001,1.5,4\n2002,2.5,3\n2003,0.5,9\n"
CHECKSUM = checksum(parse_table(GOOD, Reading(), None, [])[0])
FAULTS = ["stall", "cut", "404", "503", "page", "flood", "trickle", "slow-headers", "cut-gzip", "bomb", "revised"]


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        fault = self.path.split("/")[1]
        self.server.asked[fault] += 1
        with contextlib.suppress(OSError):
            self.answer("503" if fault == "flaky" and self.server.asked[fault] < 3 else fault)

    def answer(self, fault):
        if fault == "stall":
            self.server.done.wait(5)
        elif fault in ("gzip", "cut-gzip", "bomb"):  # with no length, so that only the stream can tell its end
            packed = gzip.compress(GOOD + b"\n" * 200_000 * (fault == "bomb"), compresslevel=9 * (fault == "bomb"))
            self.wfile.write(b"HTTP/1.0 200 OK\r\nContent-Encoding: gzip\r\n\r\n")
            self.wfile.write(packed[: packed.index(b"2003")] if fault == "cut-gzip" else packed)
        elif fault == "loop":
            self.wfile.write(f"HTTP/1.0 302 Found\r\nLocation: {self.path}\r\n\r\n".encode())
        elif fault.startswith("busy-") and self.server.asked[fault] == 1:
            self.wfile.write(f"HTTP/1.0 429 Busy\r\nRetry-After: {fault[5:]}\r\n\r\n".encode())
        elif fault == "thinks":
            self.server.done.wait(0.4)
            self.answer("good")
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
    for name, value in {"FIRST_PAUSE": 0.01, "TO_CONNECT": 0.2, "MAX_BYTES": 100_000}.items():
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
        dataset = Dataset(url=urls, **{"timeout": 5, "checksum": CHECKSUM, **settings})
        return fetch(dataset.files[0], dataset, tmp_path, tmp_path / "downloads", [] if notes is None else notes).path

    return getting


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_leaves_nothing_and_the_next_address_is_tried(get, fault, tmp_path):
    with pytest.raises(Unavailable, match=f"data.csv could not be had.*/{fault}/.*FORECAUSE_DATA_MIRROR"):
        get(fault, timeout=0.3)
    assert not list(tmp_path.glob("downloads/*"))
    assert get(fault, "good", timeout=1.5).read_bytes() == GOOD


@pytest.mark.parametrize("fault", FAULTS[:-1])
def test_a_good_copy_outlives_a_fault(get, fault, monkeypatch):
    get("good", checksum=None)
    answer, notes = Handler.answer, []
    monkeypatch.setattr(Handler, "answer", lambda self, _: answer(self, fault))
    assert get("good", checksum=None, notes=notes, timeout=0.3).read_bytes() == GOOD
    assert "earlier download was used" in notes[0]


def test_only_passing_faults_are_retried(get, server):
    get("404", "flaky")
    assert server.asked == {"404": 1, "flaky": 3}


@pytest.mark.parametrize("behaviour", ["gzip", "thinks"])
def test_a_packed_or_late_answer_is_taken_at_the_first_try(get, server, behaviour):
    assert get(behaviour, checksum=None).read_bytes() == GOOD
    assert server.asked == {behaviour: 1}


@pytest.mark.parametrize(("asked", "pause"), [("1", 1), ("soon", 0.01)])
def test_retry_after_sets_the_pause(get, monkeypatch, asked, pause):
    pauses = []
    monkeypatch.setattr(download.time, "sleep", pauses.append)
    assert get(f"busy-{asked}").read_bytes() == GOOD
    assert pauses == [pause]


@pytest.mark.parametrize(
    ("fault", "message"),
    [("busy-3600", "429 and asked for 3600 s"), ("loop", "redirects in a loop"), ("401", "check the password")],
)
def test_a_fault_is_named(get, fault, message):
    with pytest.raises(Unavailable, match=message):
        get(fault)


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
def test_a_bad_certificate_is_named_and_can_be_trusted(server, tmp_path, monkeypatch):
    make = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out cert.pem"
    names = ["-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run([*make.split(), *names], cwd=tmp_path, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "cert.pem", tmp_path / "key.pem")
    accept = server.get_request

    def accept_securely():
        connection, address = accept()
        return context.wrap_socket(connection, server_side=True), address

    server.get_request = accept_securely
    url = f"https://127.0.0.1:{server.server_port}/good/data.csv"
    with pytest.raises(Unavailable, match="its certificate"):
        download.download(url, 5)
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "cert.pem"))
    assert download.download(url, 5) == GOOD


@pytest.mark.parametrize("content", [None, "no certificate"])
def test_bad_certificates_are_named_and_the_next_address_is_tried(server, tmp_path, monkeypatch, content):
    if content:
        (tmp_path / "mine.pem").write_text(content)
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "mine.pem"))
    urls = [f"{scheme}://127.0.0.1:{server.server_port}/good/data.csv" for scheme in ("https", "http")]
    with pytest.raises(Unavailable, match="REQUESTS_CA_BUNDLE names no readable file"):
        download.download(urls[0], 5)
    dataset = Dataset(url=urls)
    assert fetch(dataset.files[0], dataset, tmp_path, tmp_path, []).address == urls[1]


@pytest.mark.parametrize("origin", ["network", "mirror"])
def test_a_kept_copy_remembers_its_origin(server, tmp_path, monkeypatch, origin):
    urls = [f"http://127.0.0.1:{server.server_port}/{behaviour}/data.csv?key=" for behaviour in ("404", "good")]
    dataset = Dataset(url=[url + "SECRET" for url in urls], checksum=CHECKSUM)
    source = dataset.files[0]
    if origin == "mirror":
        (tmp_path / "data.csv").write_bytes(GOOD)
    monkeypatch.setenv("FORECAUSE_DATA_MIRROR", str(tmp_path))
    first = fetch(source, dataset, tmp_path, tmp_path / "downloads", []).provenance(source, dataset)
    assert (first["origin"], first["checked"]) == (origin, True)
    assert first["addresses"] == [url + "***" for url in urls[origin == "network" :]]
    monkeypatch.delenv("FORECAUSE_DATA_MIRROR")
    monkeypatch.setenv("FORECAUSE_OFFLINE", "1")
    assert fetch(source, dataset, tmp_path, tmp_path / "downloads", []).provenance(source, dataset) == first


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


def sapporo(tmp_path, notes, station="47412", is_last_try=True, **changes):
    given = load_config(PAPERS_CONFIG).dataset("sapporo").given() | changes
    dataset = Dataset(**given).with_urls(lambda url: url.replace("47412", station))
    paths = [fetch(source, dataset, tmp_path, tmp_path, notes, is_last_try).path for source in dataset.files]
    return load(dataset, paths, dataset.columns).table


def test_the_bundled_extract_stands_in_and_says_so(tmp_path):
    table = sapporo(tmp_path, notes := [])
    assert table.sum().tolist() == pytest.approx([5680.5, 109418.0, 745.7])
    assert ["bundled" in note for note in notes] == [True, True]
    assert sapporo(tmp_path, [], end=1950).equals(table[:"1950"])


@pytest.mark.parametrize(
    "change", [{"station": "47662"}, {"end": 1989}, {"start": 1888}, {"end": None}, {"is_last_try": False}], ids=str
)
def test_the_extract_stands_in_for_no_other_data(tmp_path, change):
    with pytest.raises(Unavailable):
        sapporo(tmp_path, [], **change)


def test_a_shift_sets_one_period_beside_another(tmp_path):
    (tmp_path / "a.csv").write_text("year,a\n" + "".join(f"{year},{year % 97}\n" for year in range(1900, 1960)))
    dataset = Dataset(path="a.csv", shift_years=50, start=1970, end=1999)
    table, _, notes = load(dataset, [tmp_path / "a.csv"], ["a"])
    assert table["a"].tolist() == [year % 97 for year in range(1920, 1950)]
    assert "a.csv: Its dates were moved by +50 years." in notes
