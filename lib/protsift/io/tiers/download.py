"""Fetch a file into a cache, again only once it has changed. A bad download never replaces a good one."""

import hashlib
import http.client
import json
import os
import secrets
import time
import urllib.error
import urllib.request
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import protsift
from protsift.core.account import note
from protsift.core.errors import InputError, shorten
from protsift.core.progress import progress
from protsift.io.files.outputs import Outputs
from protsift.io.files.source import Source

SCHEMES = ("http://", "https://", "ftp://")
PAUSES = (2.0, 10.0, 60.0)  # seconds before each further try
LONGEST_PAUSE = 300  # that a server may ask for
TIMEOUT = 120  # seconds of silence
_RELEASE = "X-UniProt-Release"
_VALIDATORS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}


class Download(NamedTuple):
    source: Source
    release: str | None  # UniProt's, if the server names one
    modified: str | None  # when the server says that this content was made


def default_cache() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "protsift")


def fetch(
    url: str, cache: Path, check: Callable[[Source], None], sha256: str | None = None, offline: bool = False
) -> Download:
    """The current file. `check` raises InputError for content that must not be kept."""
    path = cache / hashlib.sha256(url.encode()).hexdigest()
    state = _cached(path, sha256)
    if offline and not state:
        raise InputError(f"{url} is not in the cache {cache}. Build once without --offline.")
    fresh = None
    if not offline and not (state and sha256):
        cache.mkdir(parents=True, exist_ok=True)
        fresh = _with_retries(url, lambda: _download(url, path, state, check, sha256))
    message, fact = ("Fetched {}", "fetched") if fresh else ("Kept the cached copy of {}", "cached")
    note("download", message.format(url), **{fact: [url]})
    state = fresh or state
    return Download(_as_url(path, url), state.get(_RELEASE), state.get("modified"))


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


def _with_retries(url: str, attempt: Callable[[], dict[str, str] | None]) -> dict[str, str] | None:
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
        except InputError as error:
            problem = str(error)
        except (OSError, ValueError, http.client.HTTPException) as error:
            problem = f"{url}: {shorten(str(getattr(error, 'reason', error)))}."
        if pause is not None:
            note("download", f"{problem} Trying again in {pause:g} s.")
            time.sleep(pause)
    raise InputError(
        f"{problem} The download failed, and nothing was written. Check the address, or try later."
    )


def _download(
    url: str, path: Path, old: dict[str, str], check: Callable[[Source], None], sha256: str | None
) -> dict[str, str] | None:
    """The new state, or None if the cached copy is current."""
    headers = {ask: old[name] for name, ask in _VALIDATORS.items() if name in old}
    request = urllib.request.Request(
        url, headers=headers | {"User-Agent": f"protsift/{protsift.__version__}"}
    )
    part = path.with_suffix(f".{secrets.token_hex(4)}.part")
    try:
        with urllib.request.build_opener().open(request, timeout=TIMEOUT) as response:
            state = {
                name: response.headers[name] for name in (*_VALIDATORS, _RELEASE) if response.headers[name]
            }
            if old.get(_RELEASE, "") == state.get(_RELEASE) and old.get("ETag") == state.get("ETag"):
                return None
            _receive(url, response, part)
        source = _as_url(part, url)
        if sha256 not in (None, source.checksum):
            raise source.error(f"its SHA-256 is {source.checksum}, not the recipe's {sha256}")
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
            part.replace(path)
        return state
    except urllib.error.HTTPError as error:
        if error.code == 304 and headers:
            error.close()
            return None
        raise
    finally:
        part.unlink(missing_ok=True)


def _receive(url: str, response: Any, path: Path) -> None:
    stated = response.headers.get("Content-Length", "")
    size = int(stated) if stated.isdecimal() else None
    with path.open("wb") as stream, progress(shorten(url, 40), size, "B") as bar:
        while chunk := response.read(1 << 18):
            bar.update(stream.write(chunk))
        if size not in (None, stream.tell()):
            raise InputError(f"{url}: only {stream.tell():,} of {size:,} bytes arrived.")
