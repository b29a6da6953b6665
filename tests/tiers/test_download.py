"""Downloads, from a server of our own on loopback."""

import gzip
import hashlib
import io
import json
import threading
from functools import partial
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest
from tqdm import tqdm

from protsift.io.tiers import download
from sequence_support import fasta, snapshot

OLD, NEW = b">A\nMDEFHK\n", b">A\nMDEFHK\n>B\nMSWYEK\n"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        site = self.server
        status, headers, body = site.faults.pop(0) if site.faults else (200, site.headers, site.body)
        asked = {"ETag": self.headers["If-None-Match"], "Last-Modified": self.headers["If-Modified-Since"]}
        if any(value and headers.get(name) == value for name, value in asked.items()):
            status, body = 304, b""
        site.answers.append(status)
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | headers).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def site(cli, monkeypatch):
    server = HTTPServer(("127.0.0.1", 0), Handler)
    server.body, server.headers, server.faults, server.answers, server.pauses = OLD, {}, [], [], []
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download.time, "sleep", server.pauses.append)

    def build(*more, source="", status=0):
        url = f"http://127.0.0.1:{server.server_port}/proteins"
        Path("r.toml").write_text(
            f'format = 1\n[sources.s]\nurl = "{url}"\n{source}\n[[tiers]]\ncomponents = "s"'
        )
        return cli(
            "build-tiers",
            "--recipe",
            "r.toml",
            "--output-dir",
            "db",
            "--cache",
            "cache",
            *more,
            status=status,
        )

    server.build = build
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    yield server
    server.shutdown()
    server.server_close()


def described():
    return json.loads(Path("db/manifest.json").read_text())["sources"][0]


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("ETag", ('"1"', '"2"')),
        ("Last-Modified", ("Mon, 01 Jan 2024 00:00:00 GMT", "Thu, 01 Feb 2024 00:00:00 GMT")),
        ("X-UniProt-Release", ("2024_01", "2024_02")),
    ],
)
def test_only_what_changed_is_fetched(header, values, site):
    site.headers = {header: values[0]}
    assert "Fetched" in site.build().stderr
    first = snapshot("db")
    assert "Kept the cached copy" in site.build().stderr
    assert snapshot("db") == first
    site.headers, site.body = {header: values[1]}, gzip.compress(NEW)
    assert "1 added, 0 removed, 0 changed" in site.build().stderr
    assert described()["sha256"] == hashlib.sha256(site.body).hexdigest()
    assert described()["release"] == (None if header == "ETag" else values[1])


FAULTS = {
    "503": (503, {}, b""),
    "only 10 of 99 bytes": (200, {"Content-Length": 99}, OLD),
    "gzip data is cut off": (200, {}, gzip.compress(NEW)[:-6]),
    "root <html>": (200, {}, b"<!DOCTYPE html><html>Down for maintenance</html>"),
    "holds no proteins": (200, {}, b""),
    "IncompleteRead": (200, {"Transfer-Encoding": "chunked"}, b"a\r\n" + OLD + b"\r\n"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_retried_and_never_spoils_the_build_or_the_cache(fault, site):
    site.build()
    before = snapshot("db"), snapshot("cache")
    site.faults = [FAULTS[fault]] * 4
    (line,) = site.build("--quiet", status=1).stderr.splitlines()
    assert fault in line
    assert "/proteins" in line
    assert (snapshot("db"), snapshot("cache")) == before
    site.faults, site.body = [FAULTS[fault]] * 3, NEW
    site.build()
    assert list(fasta("db/tier1.fasta")) == ["A", "B"]


def test_a_missing_file_is_not_retried_and_a_busy_server_is_waited_for(site):
    site.faults = [(404, {}, b""), (429, {"Retry-After": 17}, b""), (302, {"Location": "/moved"}, b"")]
    assert "404" in site.build(status=1).stderr
    site.build()
    assert (site.answers, site.pauses) == ([404, 429, 302, 200], [17])


def test_a_pinned_checksum(site):
    assert "SHA-256" in site.build(source=f'sha256 = "{"0" * 64}"', status=1).stderr
    site.answers.clear()
    for _ in range(2):
        site.build(source=f'sha256 = "{hashlib.sha256(OLD).hexdigest()}"')
    assert site.answers == [200]


def test_a_damaged_cache_is_fetched_again(site):
    site.headers = {"ETag": '"1"'}
    site.build()
    next(path for path in Path("cache").iterdir() if not path.suffix).write_bytes(NEW)
    site.build()
    assert (site.answers, list(fasta("db/tier1.fasta"))) == ([200, 200], ["A"])


def test_offline_and_given_only_ask_nothing_of_the_server(site):
    assert "not in the cache" in site.build("--offline", status=1).stderr
    site.build()
    site.build("--offline")
    assert "only given files" in site.build("--given-only", status=1).stderr
    assert site.answers == [200]


def test_progress_counts_the_bytes(site, monkeypatch):
    screen = io.StringIO()
    bar = partial(tqdm, file=screen, mininterval=0)
    monkeypatch.setattr(download, "progress", lambda what, total, unit: bar(total=total))
    site.build()
    assert "10/10" in screen.getvalue()
