import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

import pcl_concave

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("PCL_CONCAVE_BUILD", ROOT / "build"))
# The one that CMake builds, and the one that pip installs.
PROGRAM = BUILD / "pcl_concave_align"
COMMAND = Path(sys.executable).parent / "pcl_concave_align"
ENDLESS = {"search": "certified", "tolerance": 0, "tolerance_distance": 0, "time_limit": 100}
# Lines of a script that give its other threads time to meet the interpreter's end.
SLOW_SHUTDOWN = """
import time
class Slow:
    def __del__(self, sleep=time.sleep):
        sleep(0.5)
keeps_the_shutdown_going = Slow()
"""
# A shell's background jobs inherit an ignored SIGINT, and would pass that on.
signal.signal(signal.SIGINT, signal.default_int_handler)


def run(program, *words):
    return subprocess.run([program, *map(str, words)], capture_output=True, text=True, timeout=120, check=False)


def report_of(program, *words):
    return json.loads(run(program, *words, "--json").stdout)


@pytest.fixture(scope="session")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    subprocess.run([BUILD / "write_samples", folder], check=True)
    return folder


@pytest.fixture(scope="session")
def scans(samples):
    return pcl_concave.read(samples / "source.xyz"), pcl_concave.read(samples / "target.xyz")


@pytest.fixture(scope="session")
def views(samples):
    return [pcl_concave.read(path) for path in sorted((samples / "tour").iterdir())]


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def wall():
    """Makes the points and the brightness of a view of one painted wall, from a place along it."""
    random = np.random.default_rng(0)
    waves = 15 * random.normal(size=(3, 40))

    def view(place=(0, 0, 0)):
        points = random.uniform(size=(12_000, 3)) * [2, 1.5, 0.004]
        return points, 0.5 + 0.4 * np.tanh(np.sin((points + place) @ waves + waves[0]).sum(axis=1) / 6)

    return view


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=shutil.which("chromium"), args=["--enable-unsafe-swiftshader"])


@pytest.fixture
def show(browser):
    page = browser.new_context(offline=True).new_page()
    faults = []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("request", lambda request: request.is_navigation_request() or faults.append(request.url))

    def opened(name):
        page.goto(Path(name).resolve().as_uri())
        return page

    yield opened
    page.close()
    assert not faults
