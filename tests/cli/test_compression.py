"""Static files are gzipped once. Expected bytes are the files on disk, and the rules RFC 9110's."""

import asyncio
import gzip
import random
import threading
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from pathlib import Path

import deflate
import pytest
import streamlit
from starlette.responses import Response

from agestd.cli.compression import CompressStaticFiles, accepts_gzip
from tests.browser.driver import chromium, serving
from tests.cli.first_visit import MOST_BYTES, first_visit
from tests.support import unavailable

STATIC = Path(streamlit.__file__).with_name("static")
SCRIPT = max(STATIC.glob("static/js/index.*.js"), key=lambda path: path.stat().st_size)
SCRIPT_PATH = SCRIPT.relative_to(STATIC).as_posix()
GZIP = {"Accept-Encoding": "gzip, deflate"}


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("gzip, deflate, br", True),
        ("br;q=1.0, GZIP ; q=0.5", True),
        ("*", True),
        ("", False),
        ("identity", False),
        ("gzip;q=0", False),
        ("*, gzip; q=0.000", False),
        ("br, *;q=0", False),
    ],
)
def test_accept_encoding(header, expected):
    assert accepts_gzip(header) is expected


def in_a_thread(function, *arguments):
    """Once a browser test has run, Playwright's event loop occupies the main thread."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(function, *arguments).result()


def run(coroutine):
    return in_a_thread(asyncio.run, coroutine)


class Files:
    """Stands in for Streamlit. Each path gives 1,000 bytes of its own that gzip cannot shorten."""

    def __init__(self, cache_control="public"):
        self.headers = {"etag": '"1"', "cache-control": cache_control}
        self.read = []

    def content(self, path):
        return random.Random(path + self.headers["etag"]).randbytes(1000)

    async def __call__(self, scope, receive, send):
        if scope["method"] == "GET":
            self.read.append(scope["path"])
        await Response(self.content(scope["path"]), headers=self.headers)(scope, receive, send)


async def body_of(app, path):
    messages = []

    async def send(message):
        messages.append(message)

    headers = [(b"accept-encoding", b"gzip")]
    await app({"type": "http", "method": "GET", "path": path, "headers": headers}, None, send)
    return messages[1]["body"]


def test_a_crowd_shares_one_compression_which_holds_up_no_one_else(monkeypatch):
    files, compress = Files(), deflate.gzip_compress
    app = CompressStaticFiles(files, "")
    begun, may_end = threading.Event(), threading.Event()

    def held_compress(*arguments, **options):
        begun.set()
        assert may_end.wait(30), "the event loop was blocked"
        return compress(*arguments, **options)

    async def visits():
        crowd = [asyncio.create_task(body_of(app, "/static/a.js")) for _ in range(20)]
        await asyncio.to_thread(begun.wait, 30)
        assert await body_of(app, "/_stcore/health") == files.content("/_stcore/health")
        crowd.pop(0).cancel()  # the visitor who asked first leaves
        may_end.set()
        return [*await asyncio.gather(*crowd), await body_of(app, "/static/a.js")]

    monkeypatch.setattr(deflate, "gzip_compress", held_compress)
    bodies = run(visits())
    assert [gzip.decompress(body) for body in bodies] == [files.content("/static/a.js")] * 20
    assert files.read.count("/static/a.js") == 1


def test_the_cache_drops_its_oldest_file_when_full():
    files = Files()
    app = CompressStaticFiles(files, "", max_bytes=2500)  # room for two
    for name in "abacba":
        run(body_of(app, f"/static/{name}.js"))
    assert files.read == [f"/static/{name}.js" for name in "abca"]


def test_a_changed_file_is_compressed_again():
    files = Files()
    app = CompressStaticFiles(files, "")
    for etag in ('"1"', '"2"'):
        files.headers["etag"] = etag
        body = run(body_of(app, "/static/a.js"))
        assert gzip.decompress(body) == files.content("/static/a.js")


@pytest.mark.parametrize(
    ("path", "cache_control"),
    [
        ("/media/results.json", "public"),
        ("/static/../media/results.json", "public"),
        ("/app/static/a.js", "public"),
        ("/static/a.js", "private"),
    ],
)
def test_nothing_but_streamlits_public_files_is_kept(path, cache_control):
    files = Files(cache_control)
    app = CompressStaticFiles(files, "")
    for _ in range(2):
        assert run(body_of(app, path)) == files.content(path)
    assert files.read == [path, path]


def fetch(server, path, headers, method="GET"):
    connection = HTTPConnection("127.0.0.1", server.port)
    connection.request(method, path, headers=headers)
    response = connection.getresponse()
    body = response.read()
    connection.close()
    return response.status, response.headers, body


@pytest.mark.slow
def test_the_real_server_follows_http_under_a_base_path():
    path, stored = f"/epi/{SCRIPT_PATH}", SCRIPT.read_bytes()
    with serving(STREAMLIT_SERVER_BASE_URL_PATH="epi") as server:
        status, zipped, body = fetch(server, path, GZIP)
        assert (status, zipped["Content-Encoding"], gzip.decompress(body)) == (200, "gzip", stored)
        assert "immutable" in zipped["Cache-Control"] and "javascript" in zipped["Content-Type"]

        status, head, nothing = fetch(server, path, GZIP, "HEAD")
        assert (status, head["Content-Length"], nothing) == (200, str(len(body)), b"")

        status, plain, body = fetch(server, path, {"Accept-Encoding": "gzip;q=0"})
        assert (status, plain["Content-Encoding"], body) == (200, None, stored)
        assert plain["ETag"] != zipped["ETag"]

        status, same, body = fetch(server, path, GZIP | {"If-None-Match": zipped["ETag"]})
        assert (status, same["ETag"], body) == (304, zipped["ETag"], b"")

        status, part, body = fetch(server, path, GZIP | {"Range": "bytes=10-19"})
        assert (status, part["Content-Encoding"], body) == (206, None, stored[10:20])

        # A download that began gzipped cannot be resumed with uncompressed bytes.
        resuming = {"Range": "bytes=10-", "If-Range": zipped["ETag"]}
        assert fetch(server, path, GZIP | resuming)[::2] == (200, stored)

        for headers in (zipped, head, plain, same, part):
            assert headers["Vary"] == "Accept-Encoding"

        _, start, body = fetch(server, "/epi/?data=denmark", GZIP)
        assert gzip.decompress(body) == (STATIC / "index.html").read_bytes()
        assert start["Cache-Control"] == "no-cache"
        assert fetch(server, f"/{SCRIPT_PATH}", GZIP)[0] == 404


@pytest.mark.slow
def test_a_first_visit_downloads_no_more_than_its_limit():
    def visit_home():
        with chromium() as browser:
            if browser is None:
                unavailable("no Chromium on PATH; install it, or set CHROMIUM to its location")
            with serving() as server:
                return first_visit(browser, server.address)

    visit = in_a_thread(visit_home)
    # Streamlit's two fonts alone come to half a megabyte, so a smaller count missed something.
    assert 500_000 < visit.bytes <= MOST_BYTES
