"""Fetch a source of proteins into a cache, again only once it has changed.

requests does the HTTP, with urllib3's Retry, and urllib the FTP. Servers also send half a file or an error
page with the status of success, which urllib3 cannot see. So tenacity tries such a page again, and a download
replaces the cached copy only once it has been read to its end.

A reply may come in pages, as from UniProt's search. Each page is a whole file, packed or not, and they are
joined into one.
"""

import hashlib
import json
import os
import re
import tempfile
import urllib.request
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, NamedTuple, cast
from urllib.parse import urljoin

import tenacity
import urllib3
from lxml import etree

import protsift
from protsift.core.messages import InputError, note, progress, shorten
from protsift.io import fasta, xml
from protsift.io.outputs import Outputs
from protsift.io.source import MAX_EXPANSION, Source, most_unpacked
from protsift.io.uniprot import peff_release, read_records, sequence_format

SCHEMES = ("http://", "https://", "ftp://")
TRIES = 4  # again at once, after 20 s and after 40 s, or when the server asks, up to 300 s
RETRY = urllib3.Retry(
    TRIES - 1,
    status_forcelist=[408, 429, *range(500, 600)],
    backoff_factor=10,
    retry_after_max=300,
    raise_on_status=False,
)
TIMEOUT = 120  # seconds of silence
MOST_PAGES = 50_000  # UniProt's search gives up to 500 entries a page

_RELEASE = "X-UniProt-Release"
# RFC 8288. requests' own `links` misses an address with a semicolon, and later pages would be lost unnoticed.
_NEXT = re.compile(r'<([^>]*)>(?:"[^"]*"|[^",<])*?;\s*rel\s*=\s*["\']?(?:[^";,]*\s)?next(?![\w-])', re.I)
_WHY_UNIPROT_HAS_NONE = (
    ". Since release 2026_02, UniProtKB has few entries outside reference proteomes. Choose a reference "
    "proteome and its own taxon, or download your proteome from UniParc and give it as --tier"
)


class _HttpError(InputError):
    """No reply, or one with a bad status or link. urllib3 has already tried again, where that may help."""


class _Reply(NamedTuple):
    url: str  # as it was asked for
    headers: Mapping[str, str]
    body: IO[bytes]
    next_url: str | None


def fetch(url: str, cache: Path | None, sha256: str | None, offline: bool) -> tuple[Source, str | None]:
    """The current file, with all its pages, and its release or date. Without a `cache`, it is the user's."""
    path = _place_in(cache, url)
    state, fresh = _cached(path, sha256), None
    if offline and not state:
        raise InputError(f"{url} is not in the cache {path.parent}. Build once without --offline.")
    if not offline and not (state and sha256):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            fresh = _download(url, path, state, sha256)
        except InputError as error:
            raise InputError(
                f"{error} The download failed, and nothing was written. Check the address or try later, or "
                "download the file yourself and give it as --source."
            ) from None
    message, fact = ("Fetched {}", "fetched") if fresh else ("Kept the cached copy of {}", "cached")
    state, source = fresh or state, _as_url(path, url)
    in_pages = f" ({state['pages']} pages)" if state["pages"] != "1" else ""
    note("download", message.format(url) + in_pages, **{fact: [url]})
    return source, state.get(_RELEASE) or peff_release(source) or state.get("modified")


def is_cached(url: str, cache: Path | None, sha256: str | None) -> bool:
    return bool(_cached(_place_in(cache, url), sha256))


def _place_in(cache: Path | None, url: str) -> Path:
    cache = cache or Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "protsift")
    return cache / hashlib.sha256(url.encode()).hexdigest()


def _as_url(path: Path, url: str) -> Source:
    source = Source(path, url)
    source.name = url
    return source


def _cached(path: Path, sha256: str | None) -> dict[str, str]:
    """What is known of the cached copy, if that is whole and is the one wanted."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        state: dict[str, str] = json.loads(path.with_suffix(".json").read_bytes())
        if state["sha256"] == Source(path).checksum and sha256 in (None, state["sha256"]):
            return {"pages": "1"} | state  # the first release did not count them, and kept only one
    return {}


def _download(url: str, path: Path, old: dict[str, str], sha256: str | None) -> dict[str, str] | None:
    """What is known of the new copy, or None if the reply's headers show that the cached one is current."""

    def is_current(reply: _Reply) -> bool:
        lacks_pages = reply.next_url and old.get("pages") == "1"
        return bool(_marks(reply) and _version(_marks(reply)) == _version(old) and not lacks_pages)

    with tempfile.TemporaryDirectory(".part", dir=path.parent) as folder:
        reply, source = _fetch_page(url, Path(folder, "page"), unless=is_current)
        if source is None:
            return None
        state, pages = _marks(reply), 1
        if reply.next_url:
            pages = _join(_every_page(reply, source), Path(folder, "joined"))
            source = _as_url(Path(folder, "joined"), url)
        if sha256 not in (None, source.checksum):
            raise source.error(f"its SHA-256 is {source.checksum}, not the recipe's {sha256}")
        state |= {"pages": str(pages), "sha256": source.checksum, "url": url}
        # A file that was only touched keeps its date, and so the manifest keeps its bytes.
        modified = old.get("modified") if old.get("sha256") == source.checksum else state.get("Last-Modified")
        state |= {"modified": modified} if modified else {}
        with Outputs() as outputs, outputs.open(path.with_suffix(".json")) as stream:
            stream.write(json.dumps(state).encode())
            source.path.replace(path)
    return state


def _marks(reply: _Reply) -> dict[str, str]:
    """One page's ETag and date say nothing of the other pages. UniProt's release holds for all."""
    wanted = (_RELEASE,) if reply.next_url else (_RELEASE, "ETag", "Last-Modified")
    return {name: reply.headers[name] for name in wanted if reply.headers.get(name)}


def _version(headers: Mapping[str, str]) -> list[str]:
    """The release and the ETag. Only without either does the date tell one version from another."""
    marks = [headers[name] for name in (_RELEASE, "ETag") if name in headers]
    return marks or [headers.get("Last-Modified", "")]


@tenacity.retry(
    retry=tenacity.retry_if_exception(lambda error: type(error) is InputError),
    stop=tenacity.stop_after_attempt(TRIES),
    wait=tenacity.wait_incrementing(0, 20),
    before_sleep=lambda state: note("download", f"{state.args[0]} did not arrive whole. Trying again."),
    reraise=True,
)
def _fetch_page(
    url: str, path: Path, unless: Callable[[_Reply], bool] = lambda _: False
) -> tuple[_Reply, Source | None]:
    with _request(url) as reply:
        return reply, None if unless(reply) else _receive(reply, path)


@contextmanager
def _request(url: str) -> Iterator[_Reply]:
    """The body comes as the server sends it, since a recipe's checksum is that of the packed file."""
    import requests  # slow to import, and seldom needed

    try:
        if url.lower().startswith("ftp:"):
            with urllib.request.urlopen(url, timeout=TIMEOUT) as stream:
                yield _Reply(url, stream.headers, stream, None)
            return
        headers = {"User-Agent": f"protsift/{protsift.__version__}", "Accept-Encoding": "identity"}
        with requests.Session() as session:
            session.mount("http://", adapter := requests.adapters.HTTPAdapter(max_retries=RETRY))
            session.mount("https://", adapter)
            with session.get(url, headers=headers, stream=True, timeout=TIMEOUT) as got:
                if got.status_code >= 300:
                    raise _HttpError(f"{url}: the server answers {got.status_code} {shorten(got.reason)}.")
                following = next_page(got.url, got.headers.get("Link", ""))
                yield _Reply(url, got.headers, cast(IO[bytes], got.raw), following)
    except InputError:
        raise
    except (OSError, ValueError, urllib3.exceptions.HTTPError) as error:
        kind = _HttpError if isinstance(error, requests.RequestException) else InputError
        raise kind(f"{url}: {shorten(str(_first_cause(error))).rstrip('.')}.") from None


def _first_cause(error: BaseException) -> BaseException:
    """requests wraps a plain `Connection refused` in three errors of its own."""
    cause = error.__cause__ or error.__context__
    return _first_cause(cause) if cause and not isinstance(cause, ValueError) else error


def _receive(reply: _Reply, path: Path) -> Source:
    """The body as a file, which has its stated length and holds proteins."""
    stated = reply.headers.get("Content-Length", "")
    size = int(stated) if stated.isdecimal() else None
    with path.open("wb") as stream, progress(shorten(reply.url, 40), size, "B") as bar:
        while chunk := reply.body.read(1 << 18):
            bar.update(stream.write(chunk))
        if size not in (None, stream.tell()):
            raise InputError(f"{reply.url}: only {stream.tell():,} of {size:,} bytes arrived.")
    source = _as_url(path, reply.url)
    if source.is_empty or not sum(1 for _ in read_records(source, "")):
        is_uniprot_query = "/uniprotkb/" in reply.url and "query=" in reply.url
        raise source.error("it holds no proteins" + _WHY_UNIPROT_HAS_NONE * is_uniprot_query)
    return source


def next_page(url: str, links: str) -> str | None:
    """Where the header `Link` in the reply from this `url` says that the next page is, if there is one.

    A server may lead only where a recipe could, and not from https to less.
    """
    if not (found := _NEXT.search(links)):
        return None
    address = urljoin(url, found[1].strip())
    schemes = ("https://",) if url.lower().startswith("https://") else SCHEMES
    if not address.lower().startswith(schemes):
        allowed = " or ".join(schemes)
        raise _HttpError(f"{url}: the next page, {shorten(address)}, does not start with {allowed}.")
    return address


def _every_page(reply: _Reply, page: Source) -> Iterator[Source]:
    """This page and those after it. Each takes the place on disk of the one before."""
    release, checksums = reply.headers.get(_RELEASE), {page.checksum}
    yield page
    with progress(shorten(reply.url, 40), None, "pages") as bar:
        while reply.next_url:
            if len(checksums) >= MOST_PAGES:
                raise page.error(f"the reply has more than {MOST_PAGES:,} pages")
            reply, received = _fetch_page(reply.next_url, page.path)
            page = cast(Source, received)
            if reply.headers.get(_RELEASE) != release:
                raise page.error("the server's release changed between two pages")
            if page.checksum in checksums:
                raise page.error(f"page {len(checksums) + 1:,} is the same as an earlier one")
            checksums.add(page.checksum)
            bar.update()
            yield page


def _join(pages: Iterable[Source], path: Path) -> int:
    """Write the entries of all pages as one unpacked file, and return the number of pages."""
    count, received, first_format = 0, 0, ""
    with path.open("wb") as stream:
        for count, page in enumerate(pages, 1):
            page_format = sequence_format(page)
            if count == 1:
                first_format = page_format
                stream.write(b"<uniprot>\n" if page_format == "UniProt XML" else b"")
            elif page_format != first_format:
                raise page.error(f"this page is {page_format}, but the first is {first_format}")
            stream.writelines(_entries(page, page_format))
            received += page.path.stat().st_size
            if stream.tell() > most_unpacked(received):
                raise page.error(f"the pages so far expand more than {MAX_EXPANSION} times")
        stream.write(b"</uniprot>\n" if first_format == "UniProt XML" else b"")
    return count


def _entries(page: Source, page_format: str) -> Iterator[bytes]:
    """Neither a title nor a missing line end may become part of the last sequence of the page before."""
    if page_format == "UniProt XML":
        return (etree.tostring(entry, with_tail=False) + b"\n" for entry in xml.elements(page, ("entry",)))
    blocks = fasta.whole_records(page) if page_format == "FASTA" else page.blocks()
    return (block.removesuffix(b"\n") + b"\n" for _, block in blocks)
