"""Downloads, from a server of our own on loopback."""

import email
import gzip
import hashlib
import io
import json
import re
import threading
import time
import tomllib
from functools import partial
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from urllib.response import addinfourl

import pytest
from tqdm import tqdm

from protsift.core.messages import InputError
from protsift.io import download
from protsift.io.recipe import SHIPPED
from sequence_support import fasta, snapshot

OLD, NEW = b">A\nMDEFHK\n", b">A\nMDEFHK\n>B\nMSWYEK\n"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        site = self.server
        usual = site.pages.get(self.path, (200, site.headers, site.body))
        status, headers, body = site.faults.pop(0) if site.faults else usual
        site.answers.append(status)
        site.paths.append(self.path)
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
    server.pages, server.paths = {}, []
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(time, "sleep", server.pauses.append)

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
    "10 bytes read, 89 more expected": (200, {"Content-Length": 99}, OLD),
    "packed data is cut off": (200, {}, gzip.compress(NEW)[:-6]),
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


def test_a_file_that_ftp_cuts_short_is_not_kept(tmp_path, monkeypatch):
    def serve(body):
        headers = email.message_from_string(f"Content-length: {len(NEW)}\n")
        monkeypatch.setattr(
            "urllib.request.urlopen", lambda *_, **__: addinfourl(io.BytesIO(body), headers, "")
        )
        monkeypatch.setattr(time, "sleep", lambda _: None)
        return download.fetch("ftp://127.0.0.1/proteins", tmp_path, None, offline=False)[0]

    assert serve(NEW).path.read_bytes() == NEW
    before = snapshot(tmp_path)
    with pytest.raises(InputError, match="only 10 of 20 bytes"):
        serve(OLD)
    assert snapshot(tmp_path) == before


def test_progress_counts_the_bytes(site, monkeypatch):
    screen = io.StringIO()
    bar = partial(tqdm, file=screen, mininterval=0)
    monkeypatch.setattr(download, "progress", lambda what, total, unit: bar(total=total))
    site.build()
    assert "10/10" in screen.getvalue()


A, B, C = b">A\nMDEFHK\n", b">B\nMSWYEK\n", b">C\nMHHWEK\n"


def link(address):
    return {"Link": f'<{address}>; rel="next"'}


def paged(*bodies, headers=None):
    """Replies by path: /proteins, /2, /3 and so on, each with a link to the next."""
    return {
        f"/{n}" if n > 1 else "/proteins": (
            200,
            (headers or {}) | (link(f"/{n + 1}") if n < len(bodies) else {}),
            body,
        )
        for n, body in enumerate(bodies, 1)
    }


@pytest.mark.parametrize(
    ("headers", "expected"),
    [
        (['<http://127.0.0.1/s?fields=a,b;c>; rel="next"'], "http://127.0.0.1/s?fields=a,b;c"),
        (["<?cursor=2>;REL=Next"], "http://127.0.0.1/dir/search?cursor=2"),
        (['<1>; rel="prev", <3>; title="a, <b>; rel=x"; rel="last next"'], "http://127.0.0.1/dir/3"),
        (['<1>; rel="first"', "</3>; rel=next"], "http://127.0.0.1/3"),
        (['<1>; title="; rel=next"; rel="prev"', '<next>; rel="next-archive"'], None),
    ],
)
def test_the_forms_of_a_link_in_rfc_8288(headers, expected):
    assert download.next_page("http://127.0.0.1/dir/search", ", ".join(headers)) == expected


def test_every_page_arrives_however_it_is_packed_or_redirected(site):
    site.pages = paged(gzip.compress(A), b"\xef\xbb\xbfPage two\n" + B.rstrip(), gzip.compress(C))
    site.pages["/moved/2"] = (200, link("3"), site.pages["/2"][2])
    site.pages["/moved/3"] = site.pages.pop("/3")
    site.pages["/2"] = (302, {"Location": "/moved/2"}, b"")
    checksum = hashlib.sha256(A + B + C).hexdigest()
    assert "(3 pages)" in site.build(source=f'sha256 = "{checksum}"').stderr
    assert Path("db/tier1.fasta").read_bytes() == A + B + C
    assert len(snapshot("cache")) == 2
    assert "SHA-256" in site.build(source=f'sha256 = "{hashlib.sha256(A).hexdigest()}"', status=1).stderr


def test_pages_of_xml_become_one_document(site):
    page = (
        '<?xml version="1.0" encoding="UTF-8"?>\n<uniprot xmlns="http://uniprot.org/uniprot">'
        '<entry dataset="Swiss-Prot"><accession>{}</accession><name>X_TOY</name><sequence>{}</sequence>'
        "</entry><copyright>Nobody</copyright></uniprot>"
    )
    site.pages = paged(page.format("Z1", "MDEFHK").encode(), page.format("Z2", "MSWYEK").encode())
    site.build()
    assert Path("db/tier1.fasta").read_text() == ">sp|Z1|X_TOY\nMDEFHK\n>sp|Z2|X_TOY\nMSWYEK\n"


@pytest.mark.parametrize("fault", FAULTS)
def test_a_later_page_is_checked_and_tried_as_the_first_is(fault, site):
    site.pages = paged(A, B)
    site.build()
    before = snapshot("db"), snapshot("cache")
    site.paths.clear()
    site.pages["/2"] = FAULTS[fault]
    (line,) = site.build("--quiet", status=1).stderr.splitlines()
    assert fault in line
    assert site.paths == ["/proteins", *["/2"] * 4]
    assert (snapshot("db"), snapshot("cache")) == before
    site.faults, site.pages = [site.pages["/proteins"], FAULTS[fault]], paged(A, C)
    site.build()
    assert list(fasta("db/tier1.fasta")) == ["A", "C"]


@pytest.mark.parametrize(
    ("second", "said"),
    [
        ((200, link("/proteins"), B), "page 3 is the same as an earlier one"),
        ((200, link("/3"), A), "page 2 is the same as an earlier one"),
        ((200, link("/3"), B), "more than 2 pages"),
        ((200, {"X-UniProt-Release": "2024_02"}, B), "release changed"),
        (
            (200, {}, b"<uniprot><entry><accession>Z</accession><sequence>MK</sequence></entry></uniprot>"),
            "XML",
        ),
    ],
)
def test_pages_that_do_not_make_one_file_are_refused(second, said, site, monkeypatch):
    monkeypatch.setattr(download, "MOST_PAGES", 2 if "more than" in said else 3)
    site.pages = paged(A, B, C) | {"/2": second}
    assert said in site.build(status=1).stderr
    assert not Path("db").exists()
    assert not snapshot("cache")


def test_a_link_leads_neither_to_a_local_file_nor_away_from_https(site):
    Path("local.fasta").write_bytes(B)
    site.headers = link(Path("local.fasta").absolute().as_uri())
    assert "does not start with http://" in site.build(status=1).stderr
    with pytest.raises(InputError, match="does not start with https://"):
        download.next_page("https://127.0.0.1/1", link("http://127.0.0.1/2")["Link"])


def test_the_limit_on_gzip_holds_for_all_pages_together(site, monkeypatch):
    monkeypatch.setattr("protsift.io.source.MIN_EXPANDED", 150_000)
    site.pages = paged(*(gzip.compress(entry + b"K" * 100_000) for entry in (A, B)))
    assert "/2: the pages so far expand" in site.build(status=1).stderr


def test_only_the_release_vouches_for_later_pages(site):
    for last, name in ((B, "B"), (C, "C")):
        site.pages = paged(A, last, headers={"ETag": '"1"'})
        site.build()
        assert list(fasta("db/tier1.fasta")) == ["A", name]
    site.pages = paged(A, B, headers={"X-UniProt-Release": "2024_01"})
    site.build()
    site.paths.clear()
    assert "Kept the cached copy" in site.build().stderr
    site.build("--offline")
    assert (site.paths, list(fasta("db/tier1.fasta"))) == (["/proteins"], ["A", "B"])


@pytest.mark.parametrize("headers", [{"ETag": '"1"'}, {"X-UniProt-Release": "2024_01"}])
@pytest.mark.parametrize("from_first_release", [False, True])
def test_a_cached_first_page_is_not_taken_for_the_whole(headers, from_first_release, site):
    site.pages = paged(A, headers=headers)
    site.build()
    if from_first_release:
        (path,) = Path("cache").glob("*.json")
        path.write_text(json.dumps({"sha256": hashlib.sha256(A).hexdigest(), **headers}))
    site.pages = paged(A, B, headers=headers)
    site.build()
    assert list(fasta("db/tier1.fasta")) == ["A", "B"]


def entries(*accessions):
    """FASTA in which each accession has a sequence of its own."""
    return "".join(
        f">{name}\nM{'AD' * int(re.search(r'[0-9]+', name)[0])}K\n" for name in accessions
    ).encode()


PROTEOME = ("sp|P1|A_TOY", "tr|Q2|Q2_TOY")


@pytest.fixture
def uniprot(site, cli):
    """Build the shipped recipe for a proteome, with every address on our own server."""
    here = f"http://127.0.0.1:{site.server_port}"
    recipe = re.sub(r'url = "\w+://[^/]+', f'url = "{here}', (SHIPPED / "uniprot-proteome.toml").read_text())
    Path("shipped.toml").write_text(recipe)
    paths = {
        name: source["url"].removeprefix(here).format(proteome="UP000000001", taxon="7")
        for name, source in tomllib.loads(recipe)["sources"].items()
    }

    def build(release, proteome, organism, status=0):
        bodies = {"proteome": proteome, "annotated": proteome, "organism": organism, "crap": ["TRYP9"]}
        site.pages = {
            paths[name]: (200, {"X-UniProt-Release": release}, gzip.compress(entries(*accessions)))
            for name, accessions in bodies.items()
        }
        words = "--recipe shipped.toml --set proteome=UP000000001 taxon=7 --cache cache --output-dir db"
        return cli("build-tiers", *words.split(), "--quiet", status=status).stderr

    return build


@pytest.mark.parametrize(
    ("proteome", "organism", "query"),
    [((), PROTEOME[:1], "proteome:UP000000001"), (PROTEOME, (), "organism_id:7")],
    ids=["proteome", "taxon"],
)
def test_what_has_left_uniprotkb_stops_the_build_and_keeps_the_last(proteome, organism, query, uniprot):
    uniprot("2026_01", PROTEOME, PROTEOME)
    before = snapshot("db")
    (line,) = uniprot("2026_02", proteome, organism, status=1).splitlines()
    assert f"query={query}: it holds no proteins" in line
    assert "Choose a reference proteome" in line
    assert snapshot("db") == before


def test_another_servers_empty_reply_is_not_blamed_on_uniprot(site):
    site.body = b""
    assert "UniProt" not in site.build(status=1).stderr


@pytest.mark.parametrize(("kept", "is_warned"), [(2, False), (1, True), (0, True)])
def test_a_rebuild_warns_of_a_source_that_lost_most_of_its_entries(kept, is_warned, uniprot):
    others = [f"tr|Q{number}|Q{number}_TOY" for number in range(3, 7)]
    uniprot("2026_01", PROTEOME, [*PROTEOME, *others])
    said = uniprot("2026_02", PROTEOME, [*PROTEOME, *others[:kept]])
    assert (f"Source organism: {4 - kept} of the 4 accessions" in said) == is_warned
    assert ("Tier 4 adds no entry" in said) == (kept == 0)
    assert "Source proteome" not in said


def test_a_proteome_from_uniparc_makes_a_tier(cli):
    Path("strain.fasta").write_text(
        ">UPI0000000001 Toy OS=Toy OX=7 SS=EMBL:X1 PC=UP000000001:Plasmid\nMDEFHK\n"
    )
    cli("build-tiers", "--tier", "strain.fasta", "--output-dir", "db")
    assert list(fasta("db/tier1_decoy.fasta")) == ["UPI0000000001", "DECOY_UPI0000000001"]
