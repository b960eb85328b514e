import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import pcl_concave

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("PCL_CONCAVE_BUILD", ROOT / "build"))
# The one that CMake builds, and the one that pip installs.
PROGRAM = BUILD / "pcl_concave_align"
COMMAND = Path(sys.executable).parent / "pcl_concave_align"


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


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
