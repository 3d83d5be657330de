"""The installed command, and the server's memory, without a browser."""

import os
import signal
import subprocess
import sys
import time
import zipfile

import psutil
import pytest
import streamlit
from click.testing import CliRunner
from streamlit import net_util

from agestd.cli import main, warm_up
from agestd.standards import published
from pages.shell.visitor import MOST_RESULTS
from tests.browser.driver import serving
from tests.cli.wire import Caller, connected
from tests.pages.harness import choose, visit
from tests.support import HEADER, ROOT, A


@pytest.mark.slow
def test_the_wheel_installs_one_name_and_serves_the_whole_app_on_loopback(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=ROOT,
        check=True,
        capture_output=True,
    )
    wheel = zipfile.ZipFile(next(tmp_path.glob("*.whl")))
    assert {name.split("/")[0].split("-")[0] for name in wheel.namelist()} == {"agestd"}
    assert next(tmp_path.glob("*.whl")).stat().st_size < 5e6
    assert {"agestd/places/data/LICENSES", "agestd/_app/sample_data/world.csv.gz"} <= {
        *wheel.namelist()
    }
    wheel.extractall(tmp_path)
    index = tmp_path / "agestd/_app/sample_data/index.toml"  # marked, to prove which copy is served
    index.write_text(
        index.read_text("utf-8").replace('outcome = "deaths"', 'outcome = "wheel deaths"'), "utf-8"
    )
    with serving(PYTHONPATH=str(tmp_path)) as server, connected(server) as socket:
        assert "wheel death rate" in Caller(socket, "trends", "data=denmark").findings[0]
        listening = [
            c.laddr.ip
            for c in psutil.Process(server.process.pid).net_connections()
            if c.status == "LISTEN"
        ]
        assert listening == ["127.0.0.1"]


def test_serving_a_class_asks_no_one_for_this_machines_address(monkeypatch):
    calls = []

    class App:
        def __init__(self, *_, **__):
            pass

        def run(self, config):
            calls.append((config, net_util.get_external_ip()))

    monkeypatch.setattr(net_util, "get_external_ip", lambda: "asked")
    monkeypatch.setattr(streamlit, "App", App)
    # Leave the test's own process as it is.
    monkeypatch.setattr(warm_up, "start", lambda: None)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    monkeypatch.setattr(sys, "argv", [])
    monkeypatch.setenv("STREAMLIT_BROWSER_GATHER_USAGE_STATS", "true")
    CliRunner().invoke(main, ["--host", "0.0.0.0"], catch_exceptions=False)
    [(config, public_address)] = calls
    assert public_address is None
    assert config["server.address"] == "0.0.0.0" and config["browser.gatherUsageStats"] is False


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals and scripts")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_the_app_opens_in_a_browser_with_its_own_settings_and_stops_cleanly(stop, tmp_path, capfd):
    browser, opened = tmp_path / "browser", tmp_path / "opened"
    browser.write_text(f'#!/bin/sh\necho "$1" > "{opened}.part"; mv "{opened}.part" "{opened}"\n')
    browser.chmod(0o755)
    with serving(STREAMLIT_SERVER_HEADLESS="false", BROWSER=str(browser)) as server:
        with connected(server) as socket:
            # Streamlit's own limit is 200 MB, and .streamlit/config.toml says 100.
            widgets = Caller(socket, "data").widgets
            drop = next(w for label, w in widgets.items() if label.startswith("Events and pop"))
            assert drop.max_upload_size_mb == 100
            for _ in range(600):
                if opened.exists():
                    break
                time.sleep(0.1)
            server.process.send_signal(stop)
            assert server.process.wait(60) == 0
        assert opened.read_text().strip() == f"http://127.0.0.1:{server.port}"
    assert "Traceback" not in capfd.readouterr().err


def test_a_visitors_cache_is_bounded():
    app = visit("compare", upload=HEADER + A)
    for name in published():
        choose(app, "standard", name)
    assert MOST_RESULTS <= len(app.session_state["visitor"].results) < 3 * MOST_RESULTS


@pytest.mark.slow
def test_memory_levels_off_as_visitors_come_and_go():
    text = HEADER + "".join(A.replace("A", f"{'x' * 1000} {n}") for n in range(4000))  # 8 MB
    with serving(STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL="0") as server:
        sizes = []
        for _ in range(50):
            with connected(server) as socket:
                caller = Caller(socket, "data", "tab.data=type")
                caller.paste(text)
                assert "160,000 deaths" in " ".join(caller.findings)
            sizes.append(psutil.Process(server.process.pid).memory_info().rss / 1e6)
    # Keeping the last 25 visitors' text and tables would take over 400 MB.
    assert max(sizes[25:]) - max(sizes[:25]) < 120
