"""Runs the archive's programs, all within one deadline."""

from __future__ import annotations

import os
import signal
import subprocess
import time
from pathlib import Path
from typing import NamedTuple

ARCHIVE = Path(__file__).resolve().parent
DEADLINE = time.monotonic() + 285


class CheckError(Exception):
    pass


class Solver(NamedTuple):
    name: str
    backend: str
    threads: int


GPU = Solver("GPU", "cuda", 0)
CORES = len(os.sched_getaffinity(0))
CPUS = [Solver(f"CPU, {threads} threads", "cpu", threads) for threads in sorted({2, max(2, CORES)})]


def run(*line: object, statuses: tuple[int, ...] = (0,), share: float = 0.5) -> tuple[str, str]:
    """Returns what it printed, and its errors. It gets a share of the time left, so that a hang spares later steps."""
    words = [str(word) for word in line]
    seconds = share * (DEADLINE - time.monotonic())
    # The programs find the archive's loader from there.
    with subprocess.Popen(
        words, cwd=ARCHIVE, stdout=subprocess.PIPE, stderr=subprocess.PIPE, errors="replace", start_new_session=True
    ) as process:
        try:
            output, errors = process.communicate(timeout=seconds)
        except subprocess.TimeoutExpired:
            raise CheckError(f"{' '.join(words)} did not end within {seconds:.0f} s") from None
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
    if process.returncode not in statuses:
        raise CheckError(f"{' '.join(words)} ended with status {process.returncode}:\n{output}{errors}")
    return output, errors
