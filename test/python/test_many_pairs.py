import importlib
import json
import os
import sys
from pathlib import Path

import dask
from conftest import ROOT, run
from distributed import Client


def test_a_bad_file_costs_only_its_own_pair(samples):
    Path("cut.ply").write_text("ply\nformat ascii 1.0\nelement vertex 9\n")
    sources = [samples / "street_1.xyz", "cut.ply", "gone.las", samples / "street_2.xyz"]
    Path("pairs.csv").write_text("".join(f"{source},{samples / 'town.xyz'}\n" for source in sources))
    done = run(sys.executable, "-B", ROOT / "examples/many_pairs.py", "pairs.csv")
    reports = {Path(report["source"]).name: report for report in map(json.loads, done.stdout.splitlines())}
    assert done.returncode == 1 and len(reports) == 4
    assert reports["street_1.xyz"]["converged"] and reports["street_2.xyz"]["converged"]
    assert "cut off" in reports["cut.ply"]["error"] and "No such file" in reports["gone.las"]["error"]


def test_so_does_one_that_kills_its_worker(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "examples")
    register_all = importlib.import_module("many_pairs").register_all

    def task(source, _):
        return os._exit(1) if source == "3" else {"converged": True}

    # With no second chance, the pairs that wait on the same worker are always blamed too.
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        Client(n_workers=1, threads_per_worker=2, dashboard_address=None) as client,
    ):
        reports = list(register_all(client, [(str(number), "map") for number in range(12)], task))
    assert len(reports) == 12 and [report["source"] for report in reports if "error" in report] == ["3"]
