"""The plan's page, in a real browser."""

import os
import re
import shutil
import subprocess
import threading
from functools import partial
from html import escape
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

import reopt_gnn as rg

IDS = [
    "depot",
    "<script>document.body.remove()</script>",
    '"><img src=x>',
    "</title></svg><b>",
    "Café & Co",
]
QUIET = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync"  # noqa: E501


@pytest.fixture
def browse(tmp_path):
    """Opens plan.html from a server on loopback, and gives the output and what was asked for."""
    if not (browser := shutil.which("chromium")):
        pytest.skip("chromium is not installed")
    asked = []

    class Handler(SimpleHTTPRequestHandler):
        def log_request(self, *_):
            asked.append(self.path)

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=tmp_path)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        line = [browser, "--headless", *QUIET.split(), f"--user-data-dir={tmp_path / 'profile'}"]
        line += ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
        line += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
        url = f"http://127.0.0.1:{server.server_port}/plan.html"

        def run(*flags):
            done = subprocess.run(
                [*line, *flags, url], capture_output=True, timeout=120, check=True
            )
            return done.stdout.decode(), asked

        yield run
        server.shutdown()


def test_the_page_loads_nothing_keeps_ids_as_text_and_prints_a_sheet_for_each_driver(
    tmp_path, browse
):
    coords, windows = [[0, 0], [9, 1], [9, 9], [-5, 3], [-6, -6]], [(0, 900)] * 4 + [(0, 61)]
    instance = rg.Instance(
        [0, 1, 1, 1, 1], 2, coords, ids=IDS, speed=1, windows=windows, name="<u>"
    )
    plan = rg.Reoptimizer(instance, [[1, 2], [3, 4]]).solve(
        instance.demands, iterations=900, driven={1: [1], 2: [3]}, now=60
    )
    rg.write_plan(tmp_path / "plan.html", plan, instance)

    page, asked = browse("--dump-dom", f"--print-to-pdf={tmp_path / 'plan.pdf'}")
    assert asked == ["/plan.html"]
    assert not re.search(r"<(script|img|b|u)\b|https?:", page)
    assert all(f"<th>{escape(name, quote=False)}</th>" in page for name in IDS)
    sections = re.findall(r'<section id="([\w-]+)"', page)
    assert sections == ["map", "vehicles", "changes", "timeline", "driver-0", "driver-1"]
    assert "Stop 'Café &amp; Co' will be served 8.1 minutes late." in page
    assert len(re.findall(rb"/Type /Page\b", (tmp_path / "plan.pdf").read_bytes())) == 3


@pytest.mark.parametrize("skip", [[], [1, 2]])
def test_a_day_with_no_coordinates_times_or_stops_has_a_page(tmp_path, skip):
    instance = rg.Instance([0, 1, 1], 2, distances=[[0, 3, 4], [3, 0, 5], [4, 5, 0]])
    plan = rg.Reoptimizer(instance, None).solve(instance.demands, iterations=9, skip=skip)
    rg.write_plan(tmp_path / "plan.html", plan, instance, skip)
    page = (tmp_path / "plan.html").read_text()
    assert "nan" not in page and "Timeline" not in page and page.count("<circle") == 3
