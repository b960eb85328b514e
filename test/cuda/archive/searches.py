"""The paper's similarity search, and the search for a deformation, on each back end."""

from __future__ import annotations

import json
import math
from pathlib import Path
from typing import Any

from programs import CPUS, GPU, CheckError, Solver, run
from table import Table

Report = Any
ORTHANT_STAGES = ("enclose", "bound_orthants")


def search(source: Path, target: Path, flags: list[str], solver: Solver) -> Report:
    """The program's report, with the seconds of the initial simplexes under "orthants"."""
    line = ["bin/pcl_concave_align", source, target, "--model", "similarity", *flags]
    line += ["--backend", solver.backend, "--threads", solver.threads, "--json", "--verbose"]
    # The back ends must also agree about clouds that do not match.
    output, trace = run(*line, statuses=(0, 1))
    report = json.loads(output)
    records = [json.loads(record) for record in trace.splitlines() if record.startswith("{")]
    report["orthants"] = sum(record["seconds"] for record in records if record["stage"] in ORTHANT_STAGES)
    if report["backend"] != solver.backend:
        raise CheckError(f"--backend {solver.backend} ran on {report['backend']}")
    return report


def require_same_answer(found: Report, expected: Report) -> None:
    """Energy and pose follow from the matching in doubles, so the solvers' floats do not blur them."""
    if not math.isclose(found["energy"], expected["energy"], rel_tol=1e-6, abs_tol=1e-12):
        raise CheckError(f"the energy is {found['energy']} on the GPU, and {expected['energy']} on the CPU")
    for row, expected_row in zip(found["transform"], expected["transform"]):
        if not all(math.isclose(a, b, rel_tol=1e-6, abs_tol=1e-6) for a, b in zip(row, expected_row)):
            raise CheckError(f"the pose is {found['transform']} on the GPU, and {expected['transform']} on the CPU")


def compare(source: Path, target: Path, flags: list[str], table: Table) -> None:
    reports = {solver.name: search(source, target, flags, solver) for solver in [GPU, *CPUS]}
    size = "{source_sample_size} x {target_sample_size} points".format(**reports[GPU.name])
    for job, key in (("initial simplexes", "orthants"), ("whole search", "seconds")):
        if reports[GPU.name][key]:
            table.add(f"{source.stem}, {size}: {job}", {name: report[key] for name, report in reports.items()})
    for cpu in CPUS:
        require_same_answer(reports[GPU.name], reports[cpu.name])
