"""Run the app's web server: Streamlit, with its static files compressed."""

import signal
import sys
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from importlib import import_module
from typing import Any

import click
import streamlit as st
from starlette.middleware import Middleware
from starlette.types import ASGIApp
from streamlit.web.cli import main as streamlit_command

from agestd.cli.compression import CompressStaticFiles
from agestd.locations import app_folder


def run(host: str, port: int | None) -> None:
    """Serve the app until Ctrl-C. With no port, Streamlit takes 8501 or the next free one."""
    script = app_folder() / "app.py"
    config = _config_from_environment() | {
        "server.address": host,
        "browser.gatherUsageStats": False,
        "server.fileWatcherType": "none",
    }
    if port is not None:
        config["server.port"] = port
    _never_look_up_the_public_address()
    # Streamlit looks for `.streamlit/config.toml` and `pages` beside the program that it runs in.
    sys.argv = [str(script)]
    app = st.App(script, middleware=[Middleware(_compressing)], lifespan=_opening_the_browser)
    # After shutting down, the server raises its signal again. Both must end in an ordinary exit,
    # which also stops the process that draws charts.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        app.run(config=config)
    click.echo("  Stopped.")


def _config_from_environment() -> dict[str, Any]:
    """Variables such as STREAMLIT_SERVER_BASE_URL_PATH, which only `streamlit run` would read."""
    parsed = streamlit_command.commands["run"].make_context("run", []).params
    config = {}
    for name, value in parsed.items():
        if name not in ("target", "args") and value not in (None, ()):
            config[name.replace("_", ".")] = value
    return config


def _never_look_up_the_public_address() -> None:
    """Streamlit would ask an outside service for it, and has no setting to prevent that."""
    with suppress(ImportError):
        import_module("streamlit.net_util").get_external_ip = lambda: None  # type: ignore[attr-defined]


def _base_path() -> str:
    """The path under which the app is served, such as "/epi", or "" at the root."""
    return f"/{st.get_option('server.baseUrlPath').strip('/')}".rstrip("/")


def _compressing(app: ASGIApp) -> ASGIApp:
    """Called when the server starts, by which time the base path is known."""
    return CompressStaticFiles(app, _base_path())


@asynccontextmanager
async def _opening_the_browser(_: st.App) -> AsyncIterator[None]:
    """Show the app once its port is open, as `streamlit run` does and `st.App` does not."""
    if not st.get_option("server.headless"):
        threading.Thread(target=webbrowser.open, args=[_address()], daemon=True).start()
    yield


def _address() -> str:
    """The app's address for a browser on this machine."""
    host = st.get_option("browser.serverAddress")
    listening_on = st.get_option("server.address")
    if host == "localhost" and listening_on not in ("0.0.0.0", "::"):
        host = listening_on
    if ":" in host:  # IPv6
        host = f"[{host}]"
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    return f"{scheme}://{host}:{st.get_option('browser.serverPort')}{_base_path()}"
