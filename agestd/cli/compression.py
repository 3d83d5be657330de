"""Send Streamlit's scripts and style sheets gzipped, compressing each file only once.

Streamlit sends them as they are, which makes a first visit slow on a lecture hall's Wi-Fi.
Streamlit still answers every request here, so its checks and headers apply. Only the compressed
bytes of its own files are kept, and nothing that belongs to a visitor.
"""

import asyncio
import posixpath
import re
from dataclasses import dataclass, field
from typing import NamedTuple

import deflate
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

# Images and WOFF fonts are compressed already.
_COMPRESSIBLE = (".js", ".css", ".json", ".svg", ".ttf", ".wasm")
# At this level libdeflate's gzip is 4% smaller than the standard library's best. Higher levels
# take twice as long and save almost nothing more.
_LEVEL = 10
MAX_CACHE_BYTES = 16_000_000  # about twice what all of Streamlit's files come to


class _FileVersion(NamedTuple):
    path: str
    etag: str


@dataclass
class _Reply:
    """An HTTP response that is held in memory."""

    status: int = 0
    headers: MutableHeaders = field(default_factory=MutableHeaders)
    body: bytes = b""


class CompressStaticFiles:
    """ASGI middleware that gzips the start page and /static/, under a base path such as /epi."""

    def __init__(self, app: ASGIApp, base_path: str, max_bytes: int = MAX_CACHE_BYTES) -> None:
        self._app = app
        self._start_page = f"{base_path}/"
        self._static_folder = f"{base_path}/static/"
        self._max_bytes = max_bytes
        self._compressed: dict[_FileVersion, bytes] = {}
        self._under_way: dict[_FileVersion, asyncio.Task[bytes]] = {}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if not self._is_for_a_static_file(scope):
            await self._app(scope, receive, send)
            return
        request = Headers(scope=scope)
        # A range counts bytes of the file as it is stored, so it is sent uncompressed.
        if accepts_gzip(request.get("accept-encoding", "")) and "range" not in request:
            reply = await _ask(self._app, {**scope, "method": "HEAD"})
            if self._is_the_same_for_everyone(scope, reply):
                await self._send_compressed(scope, reply, send)
                return
        await self._app(scope, receive, _adding_vary(send))

    def _is_for_a_static_file(self, scope: Scope) -> bool:
        if scope["type"] != "http" or scope["method"] not in ("GET", "HEAD"):
            return False
        path = posixpath.normpath(scope["path"])
        is_in_folder = path.startswith(self._static_folder) and path.endswith(_COMPRESSIBLE)
        return is_in_folder or scope["path"] == self._start_page

    def _is_the_same_for_everyone(self, scope: Scope, reply: _Reply) -> bool:
        """Whether the reply is one of Streamlit's files, or says that it has not changed."""
        headers = reply.headers
        if reply.status not in (200, 304) or "etag" not in headers or "content-encoding" in headers:
            return False
        if reply.status == 304 or scope["path"] == self._start_page:
            return True
        # A path that names no file gets a page that is not marked public, and is not worth keeping.
        return "public" in headers.get("cache-control", "")

    async def _send_compressed(self, scope: Scope, reply: _Reply, send: Send) -> None:
        """Send the status and headers of Streamlit's `reply`, with the file's gzipped bytes."""
        headers, body = reply.headers, b""
        if reply.status == 200:
            version = _FileVersion(posixpath.normpath(scope["path"]), headers["etag"])
            compressed = await self._bytes_of(version, scope)
            headers["content-encoding"] = "gzip"
            headers["content-length"] = str(len(compressed))
            if scope["method"] == "GET":
                body = compressed
        # A weak tag says: the same content as the stored file, but not the same bytes.
        headers["etag"] = "W/" + headers["etag"]
        # Without these two, no browser tries to resume gzipped bytes with uncompressed ones.
        del headers["accept-ranges"]
        del headers["last-modified"]
        headers.add_vary_header("Accept-Encoding")
        await send({"type": "http.response.start", "status": reply.status, "headers": headers.raw})
        await send({"type": "http.response.body", "body": body})

    async def _bytes_of(self, version: _FileVersion, scope: Scope) -> bytes:
        """The gzipped file. Visitors who ask for it at the same time share one compression."""
        if version in self._compressed:
            return self._compressed[version]
        if version not in self._under_way:
            self._under_way[version] = asyncio.create_task(self._compress(version, scope))
        # Shielded, so that a visitor who leaves does not cancel it for the others.
        return await asyncio.shield(self._under_way[version])

    async def _compress(self, version: _FileVersion, scope: Scope) -> bytes:
        try:
            # With no headers, so that what is kept cannot depend on who asked first.
            whole = await _ask(self._app, {**scope, "method": "GET", "headers": []})
            if whole.status != 200:
                raise OSError(f"{version.path} could not be read: status {whole.status}")
            compressed = bytes(await asyncio.to_thread(deflate.gzip_compress, whole.body, _LEVEL))
            self._keep(version, compressed)
            return compressed
        finally:
            del self._under_way[version]

    def _keep(self, version: _FileVersion, compressed: bytes) -> None:
        """Add a file to the cache, and drop the oldest ones while the cache is too large."""
        self._compressed[version] = compressed
        while sum(map(len, self._compressed.values())) > self._max_bytes:
            oldest = next(iter(self._compressed))
            del self._compressed[oldest]


def accepts_gzip(accept_encoding: str) -> bool:
    """Whether an Accept-Encoding header allows gzip. "gzip;q=0" refuses it."""
    allowed = {}
    for entry in accept_encoding.lower().split(","):
        coding, _, weight = entry.partition(";")
        allowed[coding.strip()] = not re.fullmatch(r"q=0(\.0*)?", weight.strip())
    return allowed.get("gzip", allowed.get("*", False))


async def _ask(app: ASGIApp, scope: Scope) -> _Reply:
    """Put a request that has no body to the app, and collect its response."""
    reply = _Reply()
    chunks = []
    incoming: asyncio.Queue[Message] = asyncio.Queue()
    incoming.put_nowait({"type": "http.request", "body": b""})

    async def collect(message: Message) -> None:
        if message["type"] == "http.response.start":
            reply.status = message["status"]
            reply.headers = MutableHeaders(raw=list(message["headers"]))
        else:
            chunks.append(message.get("body", b""))

    # Without the server's extensions, the app sends a file's bytes and never just its path.
    await app({**scope, "extensions": {}}, incoming.get, collect)
    reply.body = b"".join(chunks)
    return reply


def _adding_vary(send: Send) -> Send:
    """Tell caches on the way that another browser may get this file in another encoding."""

    async def send_with_vary(message: Message) -> None:
        if message["type"] == "http.response.start":
            MutableHeaders(scope=message).add_vary_header("Accept-Encoding")
        await send(message)

    return send_with_vary
