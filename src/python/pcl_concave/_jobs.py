"""Runs the jobs of a join on an executor. A job is bytes that hold some work with its scans."""

import time
from collections.abc import Callable
from concurrent.futures import Executor, Future

from pcl_concave import _native

_ATTEMPTS = 2
_SECONDS_BETWEEN_LOOKS = 0.01


def run_job(job: bytes) -> bytes:
    return _native.run_job(job)


class JobRunner:
    """The answer to a job that keeps failing stays empty, and the join then runs that job itself."""

    def __init__(self, executor: Executor, should_stop: Callable[[], bool]) -> None:
        self._executor, self._should_stop = executor, should_stop
        self._is_lost = False
        self._given = self._failed = 0
        self._cause = ""

    def __call__(self, jobs: list[bytes]) -> list[bytes]:
        answers = [b""] * len(jobs)
        for _ in range(_ATTEMPTS):
            if not self._is_lost and not self._should_stop():
                self._attempt(jobs, answers)
        self._given += len(jobs)
        self._failed += 0 if self._should_stop() else answers.count(b"")
        return answers

    def warnings(self) -> list[str]:
        message = f"{self._failed} of {self._given} jobs failed on the executor, and were run here: {self._cause}"
        return [message] if self._failed else []

    def _attempt(self, jobs: list[bytes], answers: list[bytes]) -> None:
        futures: dict[int, Future[bytes]] = {}
        try:
            for at, job in enumerate(jobs):
                if not answers[at]:
                    futures[at] = self._executor.submit(run_job, job)
        # One dead process breaks a ProcessPoolExecutor for good, and Dask has no one class for a lost scheduler.
        except Exception as error:
            self._is_lost, self._cause = True, repr(error)
        try:
            for at, future in futures.items():
                while not future.done():
                    if self._should_stop():
                        return
                    time.sleep(_SECONDS_BETWEEN_LOOKS)
                if future.cancelled():
                    self._cause = "they were cancelled"
                elif (failure := future.exception()) is not None:
                    self._cause = repr(failure)
                else:
                    answers[at] = future.result()
        finally:
            for future in futures.values():
                future.cancel()
