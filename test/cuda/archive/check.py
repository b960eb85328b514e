#!/usr/bin/env python3
"""Checks pcl_concave's CUDA back end on this machine's first GPU, and times it. That takes under five minutes.

The exit status is 0 if all holds, 1 if something does not, and 77 if there is no GPU.
"""

from __future__ import annotations

import argparse
import json
import os
import platform
import re
import shutil
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Callable, Iterator

import batches
import card
import searches
from programs import ARCHIVE, CORES, CheckError, run
from table import Table

# The side of the matrices, and the largest batch of them.
BATCHES = {32: 16384, 150: 4096, 400: 512}
SMALL_BATCHES = {6: 16, 33: 8}
SANITIZER_TOOLS = ("memcheck", "initcheck", "synccheck", "racecheck")


def kernel_tests(work: Path, *launcher: str) -> None:
    results = work / "tests.json"
    run(*launcher, "bin/cuda_device_tests", "--gtest_brief=1", f"--gtest_output=json:{results}")
    tests = [test for suite in json.loads(results.read_text())["testsuites"] for test in suite["testsuite"]]
    results.unlink()
    # They skip themselves, and so succeed, if the GPU does not start.
    if {test["result"] for test in tests} != {"COMPLETED"}:
        raise CheckError("the tests were skipped")


def find_sanitizer() -> str | None:
    # The toolkit's installer does not put it on the PATH.
    found = shutil.which("compute-sanitizer", path=os.pathsep.join([*os.get_exec_path(), "/usr/local/cuda/bin"]))
    return found and os.path.abspath(found)


def steps(arguments: argparse.Namespace, work: Path, table: Table) -> Iterator[tuple[str, Callable[[], None]]]:
    yield "the kernel tests", partial(kernel_tests, work)
    simplicial = ["--search", "simplicial"]
    flags_of = {
        "small" if arguments.small else "shape": [*simplicial, "--overlap", str(2 / 3)],
        "few_bent" if arguments.small else "bent": ["--deform"],
    }
    pairs = [
        (source, source.with_name(source.name.replace("source", "target")), flags)
        for name, flags in flags_of.items()
        for source in sorted((ARCHIVE / "shapes").glob(f"{name}*_source.xyz"))
    ]
    if arguments.files:
        pairs.append((*(path.resolve() for path in arguments.files), simplicial))
    for source, target, flags in pairs:
        yield f"the same energy and pose for {source.name}", partial(searches.compare, source, target, flags, table)
    for size, largest in (SMALL_BATCHES if arguments.small else BATCHES).items():
        yield f"the same costs for batches of {size} x {size}", partial(batches.compare, size, largest, work, table)
    # These come last, because their time is the hardest to foresee.
    for tool in SANITIZER_TOOLS if arguments.sanitizer else ():
        launcher = [arguments.sanitizer, "--tool", tool, "--error-exitcode", "1"]
        yield f"the kernel tests under {tool}", partial(kernel_tests, work, *launcher)


def processor() -> str:
    named = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    return f"{named[1] if named else platform.machine()} with {CORES} threads"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help="a source and a target to search as well")
    parser.add_argument("--small", action="store_true", help="take every step on tiny problems, as the emulator needs")
    arguments = parser.parse_args()
    if len(arguments.files) not in (0, 2):
        parser.error("give both a source and a target, or neither")
    arguments.sanitizer = find_sanitizer()
    try:
        gpu = card.describe()
    except card.NoGpuError as error:
        print(f"There is no GPU: {error}")
        return 77
    except RuntimeError as error:
        print(f"FAILED: {error}")
        return 1

    table = Table()
    outcomes = []
    with tempfile.TemporaryDirectory() as work:
        for name, step in steps(arguments, Path(work), table):
            try:
                step()
                print(f"passed: {name}", flush=True)
                outcomes.append(True)
            except (CheckError, OSError, ValueError) as error:
                print(f"FAILED: {name}: {error}", flush=True)
                outcomes.append(False)
    for absent, is_there in (("compute-sanitizer", arguments.sanitizer), ("SciPy", batches.HAS_SCIPY)):
        if not is_there:
            print(f"left out: {absent}, which this machine does not have")
    print(f"\n{gpu}, against {processor()}. {(ARCHIVE / 'built').read_text().strip()}\n\n{table}\n")
    print(f"{outcomes.count(True)} passed, {outcomes.count(False)} failed")
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
