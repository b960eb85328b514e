"""Registers many pairs of files on a Dask cluster. One bad file costs only its own pair.

    pip install 'dask[distributed]'
    python examples/many_pairs.py pairs.csv [--scheduler ADDRESS] > reports.jsonl

Each row of pairs.csv names a source and a target, from that file's folder. Every worker must see them there.
Each line of the output is a pair's JSON report, or its `error`, in the order in which they finish.
"""

import argparse
import csv
import json
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from distributed import Client, as_completed

import pcl_concave

Report = dict[str, Any]


def register(source: str, target: str) -> Report:
    # The cluster already has a task on each core.
    return pcl_concave.align(source, target, threads=1).to_dict()


def register_all(
    client: Any, pairs: Sequence[tuple[str, str]], task: Callable[[str, str], Report] = register
) -> Iterator[Report]:
    # Only the finished future is asked, so that even a pair which kills its worker fails alone.
    pair_of = {client.submit(task, *pair, pure=False): pair for pair in pairs}
    for future in as_completed(list(pair_of)):
        source, target = pair_of.pop(future)
        try:
            report = future.result()
        except Exception as error:
            report = {"error": str(error) or type(error).__name__}
        yield {"source": source, "target": target, **report}


def read_pairs(path: Path) -> list[tuple[str, str]]:
    with path.open(newline="", encoding="utf-8-sig") as stream:
        rows = [row for row in csv.reader(stream, skipinitialspace=True) if row]
    if wrong := [row for row in rows if len(row) != 2]:
        raise ValueError(f"{path}: each row must name a source and a target, but one is {wrong[0]}")
    folder = path.resolve().parent
    return [(str(folder / source), str(folder / target)) for source, target in rows]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("pairs", type=Path)
    parser.add_argument("--scheduler", help="default: a cluster on this machine")
    arguments = parser.parse_args()
    try:
        pairs = read_pairs(arguments.pairs)
    except (OSError, ValueError) as error:
        parser.error(str(error))
    # A worker that dies then takes no other running pair with it.
    local = {} if arguments.scheduler else {"threads_per_worker": 1, "dashboard_address": None}
    failed = 0
    with Client(arguments.scheduler, **local) as client:
        for report in register_all(client, pairs):
            print(json.dumps(report), flush=True)
            failed += not report.get("converged")
    print(f"{len(pairs) - failed} of {len(pairs)} pairs converged", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
