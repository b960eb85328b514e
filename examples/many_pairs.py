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

from distributed import Client, KilledWorker, as_completed

import pcl_concave

Report = dict[str, Any]


def register(source: str, target: str) -> Report:
    # The cluster already has a task on each core.
    return pcl_concave.align(source, target, threads=1).to_dict()


def report_of(future: Any, pair: tuple[str, str]) -> Report:
    error = future.exception()
    report = future.result() if error is None else {"error": str(error) or type(error).__name__}
    return {"source": pair[0], "target": pair[1], **report}


def register_all(
    client: Any, pairs: Sequence[tuple[str, str]], task: Callable[[str, str], Report] = register
) -> Iterator[Report]:
    pair_of = {client.submit(task, *pair, pure=False): pair for pair in pairs}
    suspects = []
    for future in as_completed(list(pair_of)):
        if isinstance(future.exception(), KilledWorker):
            suspects.append(pair_of.pop(future))
        else:
            yield report_of(future, pair_of.pop(future))
    # Dask blames every task that a worker had when it died, so each of those gets a try by itself.
    for pair in suspects:
        yield report_of(client.submit(task, *pair, pure=False), pair)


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
    local = {} if arguments.scheduler else {"dashboard_address": None}
    failed = 0
    with Client(arguments.scheduler, **local) as client:
        for report in register_all(client, pairs):
            print(json.dumps(report), flush=True)
            failed += not report.get("converged")
    print(f"{len(pairs) - failed} of {len(pairs)} pairs converged", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
