"""Runs the jobs of a join on an executor. A job is bytes that hold a few pairs with their scans."""

import time
from collections.abc import Callable
from concurrent.futures import Executor, Future

from pcl_concave import _native

_ATTEMPTS = 2
_SECONDS_BETWEEN_LOOKS = 0.01


def run_job(job: bytes) -> bytes:
    return _native.run_job(job)


def run_jobs(executor: Executor, should_stop: Callable[[], bool], jobs: list[bytes]) -> list[bytes]:
    """The answer to a job that keeps failing stays empty, and the join then runs that job itself."""
    answers = [b""] * len(jobs)
    for _ in range(_ATTEMPTS):
        futures: dict[int, Future[bytes]] = {}
        try:
            for at, job in enumerate(jobs):
                if not answers[at]:
                    futures[at] = executor.submit(run_job, job)
            for at, future in futures.items():
                while not future.done():
                    if should_stop():
                        return answers
                    time.sleep(_SECONDS_BETWEEN_LOOKS)
                if not future.cancelled() and future.exception() is None:
                    answers[at] = future.result()
        except RuntimeError:  # One dead process breaks a ProcessPoolExecutor for good.
            break
        finally:
            for future in futures.values():
                future.cancel()
    return answers
