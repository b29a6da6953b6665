"""Fetch a file into a cache, again only once it has changed. A bad download never replaces a good one.

A reply may come in pages, as from UniProt's search. Each page is a whole file, packed or not, and they are
joined into one. requests does the HTTP, and urllib the FTP. urllib3's Retry says which failures get another
try, and when. It is applied to a whole page and not to the request alone, since servers also send half a file
or an error page with the status of success.
"""

import hashlib
import json
import os
import re
import tempfile
import urllib.request
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple, TypeVar, cast
from urllib.parse import urldefrag, urljoin

import urllib3
from lxml import etree

import protsift
from protsift.core.errors import InputError, shorten
from protsift.core.messages import note, progress
from protsift.io import fasta, xml
from protsift.io.outputs import Outputs
from protsift.io.source import MAX_EXPANSION, Source, most_unpacked
from protsift.io.uniprot import sequence_format

SCHEMES = ("http://", "https://", "ftp://")
# Again at once, after 20 s and after 40 s, or when the server asks, up to 300 s.
RETRY = urllib3.Retry(
    3, status_forcelist=[408, 429, *range(500, 600)], backoff_factor=10, retry_after_max=300
)
TIMEOUT = 120  # seconds of silence
MOST_PAGES = 50_000  # UniProt's search gives up to 500 entries a page

_RELEASE = "X-UniProt-Release"
_VALIDATORS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}
_PAGES = "pages"  # in the cache's state. Release 0.1.0 did not record it, and kept only the first page
# RFC 8288. requests' own `links` cuts an address at a semicolon, and misses `rel="last next"`.
_LINK = re.compile(r'<([^>]*)>((?:"(?:[^"\\]|\\.)*"|[^",<])*)')
_PARAMETER = re.compile(r';\s*([\w*-]+)\s*=\s*("(?:[^"\\]|\\.)*"|[^;]*)')

Check = Callable[[Source], None]  # raises InputError for content that must not be kept
Result = TypeVar("Result")


class Download(NamedTuple):
    source: Source
    release: str | None  # UniProt's, if the server names one
    modified: str | None  # when the server says that this content was made


class _Reply(NamedTuple):
    url: str  # after any redirect
    headers: Mapping[str, str]
    body: IO[bytes] | None  # None: not modified

    @property
    def next_url(self) -> str | None:
        return next_page(self.url, self.headers.get("Link", ""))


class _StatusError(InputError):
    def __init__(self, url: str, response: urllib3.BaseHTTPResponse) -> None:
        super().__init__(f"{url}: the server answers {response.status} {shorten(str(response.reason))}.")
        self.response = response


class _FinalError(InputError):
    """A failure that another try would not mend."""


def fetch(
    url: str, cache: Path | None, check: Check, sha256: str | None = None, offline: bool = False
) -> Download:
    """The current file, with all its pages. Without a `cache`, the user's own is taken."""
    path = _place_in(cache, url)
    state = _cached(path, sha256)
    if offline and not state:
        raise InputError(f"{url} is not in the cache {path.parent}. Build once without --offline.")
    fresh = None
    if not offline and not (state and sha256):
        path.parent.mkdir(parents=True, exist_ok=True)
        fresh = _with_retries(url, partial(_download, url, path, state, check, sha256))
    message, fact = ("Fetched {}", "fetched") if fresh else ("Kept the cached copy of {}", "cached")
    state = fresh or state
    in_pages = f" ({state[_PAGES]} pages)" if state.get(_PAGES, "1") != "1" else ""
    note("download", message.format(url) + in_pages, **{fact: [url]})
    return Download(_as_url(path, url), state.get(_RELEASE), state.get("modified"))


def is_cached(url: str, cache: Path | None, sha256: str | None = None) -> bool:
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
            return state
    return {}


def _download(
    url: str, path: Path, old: dict[str, str], check: Check, sha256: str | None
) -> dict[str, str] | None:
    """The new state, or None if the cached copy is current."""
    conditions = {ask: old[name] for name, ask in _VALIDATORS.items() if name in old and _PAGES in old}
    with tempfile.TemporaryDirectory(".part", dir=path.parent) as folder:
        with _request(url, conditions) as reply:
            if reply.body is None:  # the first page is the same, but it may no longer be the last
                return _download(url, path, {}, check, sha256) if reply.next_url else None
            # One page's ETag and date say nothing of the other pages. UniProt's release holds for all.
            wanted = (_RELEASE,) if reply.next_url else (*_VALIDATORS, _RELEASE)
            state = {name: reply.headers[name] for name in wanted if reply.headers.get(name)}
            has_all_pages = not reply.next_url or old.get(_PAGES, "1") != "1"
            same_release = old.get(_RELEASE, "") == state.get(_RELEASE)
            if has_all_pages and same_release and old.get("ETag") == state.get("ETag"):
                return None
            source, pages = _receive(url, reply, Path(folder, "page"), check), 1
        if reply.next_url:
            pages = _join(_every_page(url, reply, source, check), Path(folder, "joined"))
            source = _as_url(Path(folder, "joined"), url)
        if sha256 not in (None, source.checksum):
            raise source.error(f"its SHA-256 is {source.checksum}, not the recipe's {sha256}")
        state |= {_PAGES: str(pages), "sha256": source.checksum}
        # A file that was only touched keeps its date, and so the manifest keeps its bytes.
        modified = old.get("modified") if old.get("sha256") == source.checksum else state.get("Last-Modified")
        state |= {"modified": modified} if modified else {}
        with Outputs() as outputs, outputs.open(path.with_suffix(".json")) as stream:
            stream.write(json.dumps(state | {"url": url}).encode())
            source.path.replace(path)
    return state


def _with_retries(url: str, attempt: Callable[[], Result]) -> Result:
    retry = RETRY
    while True:
        response = None
        try:
            return attempt()
        except _FinalError:
            raise
        except InputError as error:
            problem, response = str(error), error.response if isinstance(error, _StatusError) else None
        except (OSError, ValueError, urllib3.exceptions.HTTPError) as error:
            problem = f"{url}: {shorten(str(_first_cause(error))).rstrip('.')}."
        if not retry.total or (response is not None and not retry.is_retry("GET", response.status)):
            raise _FinalError(
                f"{problem} The download failed, and nothing was written. Check the address, or try later."
            )
        note("download", f"{problem} Trying again.")
        retry = retry.increment()
        with suppress(urllib3.exceptions.InvalidHeader):
            retry.sleep(response)


def _first_cause(error: BaseException) -> BaseException:
    """requests wraps a plain `Connection refused` in three errors of its own."""
    cause = error.__cause__ or error.__context__
    return _first_cause(cause) if cause and not isinstance(cause, ValueError) else error


@contextmanager
def _request(url: str, conditions: dict[str, str]) -> Iterator[_Reply]:
    """The body comes as the server sends it, since a recipe's checksum is that of the packed file."""
    import requests  # slow to import, and seldom needed

    if url.lower().startswith("ftp:"):
        with urllib.request.urlopen(url, timeout=TIMEOUT) as stream:
            yield _Reply(url, requests.structures.CaseInsensitiveDict(stream.headers.items()), stream)
        return
    headers = conditions | {"User-Agent": f"protsift/{protsift.__version__}", "Accept-Encoding": "identity"}
    with requests.get(url, headers=headers, stream=True, timeout=TIMEOUT) as response:
        is_unmodified = response.status_code == 304 and conditions
        if response.status_code >= 300 and not is_unmodified:
            raise _StatusError(url, response.raw)
        yield _Reply(response.url, response.headers, None if is_unmodified else cast(IO[bytes], response.raw))


def _receive(url: str, reply: _Reply, path: Path, check: Check) -> Source:
    assert reply.body
    stated = reply.headers.get("Content-Length", "")
    size = int(stated) if stated.isdecimal() else None
    with path.open("wb") as stream, progress(shorten(url, 40), size, "B") as bar:
        while chunk := reply.body.read(1 << 18):
            bar.update(stream.write(chunk))
        if size not in (None, stream.tell()):
            raise InputError(f"{url}: only {stream.tell():,} of {size:,} bytes arrived.")
    check(source := _as_url(path, url))
    return source


# Pages


def next_page(url: str, links: str) -> str | None:
    """The address that the header `Link: <...>; rel="next"` gives in the reply from this `url`, if any."""
    for target, parameters in _LINK.findall(links):
        relations = [value for name, value in _PARAMETER.findall(parameters) if name.lower() == "rel"]
        if relations and "next" in relations[0].strip().strip("\"'").lower().split():
            return urldefrag(urljoin(url, target.strip())).url
    return None


def _every_page(url: str, reply: _Reply, first: Source, check: Check) -> Iterator[Source]:
    """The pages in order. Each has tries of its own, and takes the place on disk of the one before."""

    def further_page(address: str) -> tuple[_Reply, Source]:
        with _request(address, {}) as reply:
            return reply, _receive(address, reply, first.path, check)

    release, addresses, checksums = reply.headers.get(_RELEASE), {url}, {first.checksum}
    yield first
    with progress(shorten(url, 40), None, "pages") as bar:
        while address := reply.next_url:
            _require_followable(url, reply.url, address, addresses)
            addresses.add(address)
            reply, page = _with_retries(address, partial(further_page, address))
            if reply.headers.get(_RELEASE) != release:
                raise InputError(f"{url}: the server's release changed between two pages.")
            if page.checksum in checksums:
                raise _bad_paging(url, f"page {len(addresses):,} is the same as an earlier one")
            checksums.add(page.checksum)
            bar.update()
            yield page


def _require_followable(url: str, linked_from: str, address: str, visited: set[str]) -> None:
    """A server may lead only where a recipe could, not from https to less, and not on for ever."""
    schemes = ("https://",) if linked_from.lower().startswith("https://") else SCHEMES
    if not address.lower().startswith(schemes):
        problem = f"the next page is at {shorten(address)}, which does not start with {' or '.join(schemes)}"
        raise _bad_paging(url, problem)
    if address in visited:
        raise _bad_paging(url, f"page {len(visited):,} leads back to an earlier one")
    if len(visited) >= MOST_PAGES:
        raise _bad_paging(url, f"the reply has more than {MOST_PAGES:,} pages")


def _bad_paging(url: str, problem: str) -> InputError:
    return _FinalError(
        f"{url}: {problem}. Nothing was written. Use an address that gives the whole file, or download it "
        "yourself and give it as --source."
    )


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
