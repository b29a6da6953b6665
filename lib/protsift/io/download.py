"""Fetch a file into a cache, again only once it has changed. A bad download never replaces a good one."""

import hashlib
import http.client
import json
import os
import re
import secrets
import time
import urllib.error
import urllib.request
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from email.message import Message
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar
from urllib.parse import urldefrag, urljoin

from lxml import etree

import protsift
from protsift.core.errors import InputError, shorten
from protsift.core.messages import note, progress
from protsift.io import xml
from protsift.io.outputs import Outputs
from protsift.io.source import MAX_EXPANSION, MIN_EXPANDED, Source
from protsift.io.uniprot import sequence_format

# --- A reply that comes in pages, as from UniProt's search: find the next page, and join them into one file.

# RFC 8288. Addresses and quoted values may hold commas and semicolons.
_LINK = re.compile(r'<([^>]*)>((?:"(?:[^"\\]|\\.)*"|[^",<])*)')
_PARAMETER = re.compile(r';\s*([\w*-]+)\s*=\s*("(?:[^"\\]|\\.)*"|[^;]*)')


def next_page(url: str, headers: Message) -> str | None:
    """The address that `Link: <...>; rel="next"` gives in the reply from this `url`, if any."""
    for target, parameters in _LINK.findall(",".join(headers.get_all("Link", []))):
        relations = [value for name, value in _PARAMETER.findall(parameters) if name.lower() == "rel"]
        if relations and "next" in relations[0].strip().strip("\"'").lower().split():
            return urldefrag(urljoin(url, target.strip())).url
    return None


def join(pages: Iterable[Source], path: Path) -> int:
    """Write the entries of all pages as one unpacked file, and return the number of pages.

    Each page is a whole file: it may be gzipped or not, and XML has a root of its own.
    """
    count, received, first_format = 0, 0, ""
    with path.open("wb") as stream:
        for count, page in enumerate(pages, 1):
            page_format = sequence_format(page)
            is_xml = page_format == "UniProt XML"
            if count == 1:
                first_format = page_format
                stream.write(b"<uniprot>\n" if is_xml else b"")
            elif page_format != first_format:
                raise page.error(f"this page is {page_format}, but the first is {first_format}")
            stream.writelines(_xml_entries(page) if is_xml else _lines(page))
            received += page.path.stat().st_size
            if stream.tell() > max(MIN_EXPANDED, MAX_EXPANSION * received):
                raise page.error(f"the gzip of the pages so far expands more than {MAX_EXPANSION} times")
        if first_format == "UniProt XML":
            stream.write(b"</uniprot>\n")
    return count


def _xml_entries(page: Source) -> Iterator[bytes]:
    for entry in xml.elements(page, ("entry",)):
        yield etree.tostring(entry, with_tail=False) + b"\n"


def _lines(page: Source) -> Iterator[bytes]:
    """The last line gets its end, or the next page's first header would become part of a sequence."""
    for _, block in page.blocks():
        yield block if block.endswith(b"\n") else block + b"\n"


# --- Fetch a file into a cache, again only once it has changed. A bad download never replaces a good one.

SCHEMES = ("http://", "https://", "ftp://")
PAUSES = (2.0, 10.0, 60.0)  # seconds before each further try
LONGEST_PAUSE = 300  # that a server may ask for
TIMEOUT = 120  # seconds of silence
MOST_PAGES = 50_000  # UniProt's search gives up to 500 entries a page
_RELEASE = "X-UniProt-Release"
_VALIDATORS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}
_PAGES = "pages"  # in the cache's state. Release 0.1.0 did not record it, and kept only the first page
Result = TypeVar("Result")


class _HopelessError(InputError):
    """A failure that another try would not mend."""


class _Page(NamedTuple):
    url: str  # after any redirect
    file: Source
    release: str | None
    next_url: str | None


class Download(NamedTuple):
    source: Source
    release: str | None  # UniProt's, if the server names one
    modified: str | None  # when the server says that this content was made


def default_cache() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "protsift")


def fetch(
    url: str, cache: Path, check: Callable[[Source], None], sha256: str | None = None, offline: bool = False
) -> Download:
    """The current file, with all its pages. `check` raises InputError for content that must not be kept."""
    path = _place_in(cache, url)
    state = _cached(path, sha256)
    if offline and not state:
        raise InputError(f"{url} is not in the cache {cache}. Build once without --offline.")
    fresh = None
    if not offline and not (state and sha256):
        cache.mkdir(parents=True, exist_ok=True)
        fresh = _with_retries(url, lambda: _download(url, path, state, check, sha256))
    message, fact = ("Fetched {}", "fetched") if fresh else ("Kept the cached copy of {}", "cached")
    state = fresh or state
    in_pages = f" ({state[_PAGES]} pages)" if state.get(_PAGES, "1") != "1" else ""
    note("download", message.format(url) + in_pages, **{fact: [url]})
    return Download(_as_url(path, url), state.get(_RELEASE), state.get("modified"))


def is_cached(url: str, cache: Path, sha256: str | None = None) -> bool:
    return bool(_cached(_place_in(cache, url), sha256))


def _place_in(cache: Path, url: str) -> Path:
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


def _with_retries(url: str, attempt: Callable[[], Result]) -> Result:
    for pause in (*PAUSES, None):
        try:
            return attempt()
        except urllib.error.HTTPError as error:
            error.close()
            problem = f"{url}: the server answers {error.code} {shorten(str(error.reason))}."
            if pause is None or (error.code < 500 and error.code not in (408, 429)):
                break
            if (asked := error.headers.get("Retry-After", "")).isdecimal():
                pause = max(pause, min(int(asked), LONGEST_PAUSE))
        except _HopelessError:
            raise
        except InputError as error:
            problem = str(error)
        except (OSError, ValueError, http.client.HTTPException) as error:
            problem = f"{url}: {shorten(str(getattr(error, 'reason', error)))}."
        if pause is not None:
            note("download", f"{problem} Trying again in {pause:g} s.")
            time.sleep(pause)
    raise _HopelessError(
        f"{problem} The download failed, and nothing was written. Check the address, or try later."
    )


def _download(
    url: str, path: Path, old: dict[str, str], check: Callable[[Source], None], sha256: str | None
) -> dict[str, str] | None:
    """The new state, or None if the cached copy is current."""
    headers = {ask: old[name] for name, ask in _VALIDATORS.items() if name in old and _PAGES in old}
    part, joined = (path.with_suffix(f".{secrets.token_hex(4)}.part") for _ in range(2))
    try:
        with _open(url, headers) as response:
            next_url = next_page(response.url, response.headers)
            # One page's ETag and date say nothing of the other pages. UniProt's release holds for all.
            wanted = (_RELEASE,) if next_url else (*_VALIDATORS, _RELEASE)
            state = {name: response.headers[name] for name in wanted if response.headers[name]}
            cache_has_all_pages = not next_url or old.get(_PAGES, "1") != "1"
            same_release = old.get(_RELEASE, "") == state.get(_RELEASE)
            if cache_has_all_pages and same_release and old.get("ETag") == state.get("ETag"):
                return None
            _receive(url, response, part)
        source, state[_PAGES] = _as_url(part, url), "1"
        if next_url:
            first = _Page(response.url, source, state.get(_RELEASE), next_url)
            check(source)
            state[_PAGES] = str(join(_every_page(url, first, check), joined))
            source = _as_url(joined, url)
        if sha256 not in (None, source.checksum):
            raise source.error(f"its SHA-256 is {source.checksum}, not the recipe's {sha256}")
        if not next_url:
            check(source)
        state["sha256"] = source.checksum
        # A file that was only touched keeps its date, and so the manifest keeps its bytes.
        if (
            modified := old.get("modified")
            if old.get("sha256") == source.checksum
            else state.get("Last-Modified")
        ):
            state["modified"] = modified
        with Outputs() as outputs, outputs.open(path.with_suffix(".json")) as stream:
            stream.write(json.dumps(state | {"url": url}).encode())
            source.path.replace(path)
        return state
    except urllib.error.HTTPError as error:
        if error.code == 304 and headers:
            error.close()
            has_grown = next_page(url, error.headers)  # the first page is the same, but is not the last
            return _download(url, path, {}, check, sha256) if has_grown else None
        raise
    finally:
        part.unlink(missing_ok=True)
        joined.unlink(missing_ok=True)


def _every_page(url: str, first: _Page, check: Callable[[Source], None]) -> Iterator[Source]:
    """The pages in order. Each has tries of its own, and takes the place on disk of the one before."""
    page, addresses, checksums = first, {url}, {first.file.checksum}
    yield first.file
    with progress(shorten(url, 40), None, "pages") as bar:
        while address := page.next_url:
            _require_followable(url, page.url, address, addresses)
            addresses.add(address)
            page = _with_retries(address, partial(_further_page, address, first.file.path, check))
            if page.release != first.release:
                raise InputError(f"{url}: the server's release changed between two pages.")
            if page.file.checksum in checksums:
                raise _bad_paging(url, f"page {len(addresses):,} is the same as an earlier one")
            checksums.add(page.file.checksum)
            bar.update()
            yield page.file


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
    return _HopelessError(
        f"{url}: {problem}. Nothing was written. Use an address that gives the whole file, or download it "
        "yourself and give it as --source."
    )


def _further_page(url: str, path: Path, check: Callable[[Source], None]) -> _Page:
    with _open(url, {}) as response:
        _receive(url, response, path)
    file = _as_url(path, url)
    check(file)
    next_url = next_page(response.url, response.headers)
    return _Page(response.url, file, response.headers[_RELEASE] or None, next_url)


def _open(url: str, headers: dict[str, str]) -> Any:
    request = urllib.request.Request(
        url, headers=headers | {"User-Agent": f"protsift/{protsift.__version__}"}
    )
    return urllib.request.build_opener().open(request, timeout=TIMEOUT)


def _receive(url: str, response: Any, path: Path) -> None:
    stated = response.headers.get("Content-Length", "")
    size = int(stated) if stated.isdecimal() else None
    with path.open("wb") as stream, progress(shorten(url, 40), size, "B") as bar:
        while chunk := response.read(1 << 18):
            bar.update(stream.write(chunk))
        if size not in (None, stream.tell()):
            raise InputError(f"{url}: only {stream.tell():,} of {size:,} bytes arrived.")
