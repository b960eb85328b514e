"""The joining of many scans into one frame."""

import json
import math
import os
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from numbers import Integral
from typing import Any, Literal

from numpy.typing import ArrayLike

from pcl_concave import _native
from pcl_concave._arrays import as_matrix
from pcl_concave._clouds import Cloud, FilePath, as_bytes, is_path, load
from pcl_concave._jobs import JobRunner
from pcl_concave._join_result import JoinResult
from pcl_concave._named_points import control_rows, mark_rows
from pcl_concave._progress import JoinProgress, ProgressLine


class _Watcher:
    """Shows the progress, tells when to stop, and keeps the result."""

    def __init__(
        self, show: Callable[[JoinProgress], object] | None, cancel: threading.Event | None, limit: float
    ) -> None:
        self._show, self._cancel, self._deadline = show, cancel, time.monotonic() + limit
        self.result: JoinResult | None = None

    def should_stop(self) -> bool:
        return (self._cancel is not None and self._cancel.is_set()) or time.monotonic() > self._deadline

    def look(self, *state: Any) -> bool:
        if self._show:
            self._show(JoinProgress(*state))
        return self.should_stop()

    def keep(self, attributes: dict[str, Any], text: str) -> None:
        self.result = JoinResult._from_native(attributes, text)


def _inputs_of(scans: Iterable[Cloud] | FilePath, appearances: Iterable[ArrayLike | None] | None) -> list[Any]:
    clouds: list[Cloud] = [scans] if is_path(scans) else list(scans)  # type: ignore[arg-type]
    looks = [None] * len(clouds) if appearances is None else list(appearances)
    if len(looks) != len(clouds):
        raise ValueError(f"there are {len(looks)} appearances for {len(clouds)} scans")
    return [
        as_bytes(cloud) if is_path(cloud) and look is None else load(cloud, f"scan_{at}", appearance=look)
        for at, (cloud, look) in enumerate(zip(clouds, looks, strict=True))
    ]


def _forbidden_links(pairs: Iterable[Any]) -> tuple[list[list[int]], list[list[str]]]:
    positions, names = [], []
    for pair in pairs:
        both = list(pair) if isinstance(pair, Iterable) and not is_path(pair) else []
        if len(both) == 2 and all(is_path(scan) for scan in both):
            names.append([os.fsdecode(scan) for scan in both])
        elif len(both) == 2 and all(isinstance(scan, Integral) and int(scan) >= 0 for scan in both):
            positions.append([int(scan) for scan in both])
        else:
            raise ValueError(f"no_link takes pairs of names or of positions, not {pair!r}")
    return positions, names


def join(
    scans: Iterable[Cloud] | FilePath,
    *,
    model: Literal["rigid", "yaw", "similarity"] | None = None,
    ordered: bool = False,
    poses: Iterable[ArrayLike] | JoinResult | FilePath | None = None,
    marks: Iterable[Sequence[Any]] | FilePath | None = None,
    control: Iterable[Sequence[Any]] | FilePath | None = None,
    keep: JoinResult | FilePath | None = None,
    no_link: Iterable[tuple[int, int] | tuple[FilePath, FilePath]] = (),
    ignore_colour: bool = False,
    appearances: Iterable[ArrayLike | None] | None = None,
    calibration: FilePath | None = None,
    columns: str | None = None,
    threads: int | None = None,
    cache: int | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    output: FilePath | None = None,
    crs: FilePath | int | None = None,
    graph: FilePath | None = None,
    plot: FilePath | None = None,
    units: str | None = None,
    executor: Executor | None = None,
    progress: bool | Callable[[JoinProgress], object] = False,
    cancel: threading.Event | None = None,
) -> JoinResult:
    """Puts scans of one scene into one frame. No option is needed.

    `scans` is a folder, a file with several scans, or a list of clouds of any kind that `align` takes. Files are
    read when they are needed. The options are the flags of `pcl_concave_join --help`. `appearances` has the
    intensities or colours of arrays. `marks` and `control` may be rows like those of their files, in which a scan is
    a name or a position. With an `executor`, most of the work is done there, with the same result.

    Scans that cannot be placed are no error: look at the result's `groups`. Setting `cancel` returns the groups so
    far. After Ctrl-C, they are the `result` attribute of the KeyboardInterrupt.
    """
    options = {name: value for name, value in locals().items() if value is not None}
    if isinstance(poses, JoinResult):
        options["pose_report"] = json.dumps({"scans": options.pop("poses").to_dict()["scans"]})
    elif poses is not None and not is_path(poses):
        options["rough_poses"] = [as_matrix(pose, "poses") for pose in options.pop("poses")]
    if marks is not None and not is_path(marks):
        options["mark_rows"] = mark_rows(options.pop("marks"))
    if control is not None and not is_path(control):
        options["control_rows"] = control_rows(options.pop("control"))
    if isinstance(keep, JoinResult):
        options["kept_report"] = json.dumps(options.pop("keep").to_dict())
    if isinstance(crs, int):
        options["crs"] = str(crs)
    options["no_link_by_position"], options["no_link_by_name"] = _forbidden_links(no_link)
    inputs = _inputs_of(scans, appearances)

    line = ProgressLine()
    show = progress if callable(progress) else line.show if progress else None
    watcher = _Watcher(show, cancel, math.inf if time_limit is None else float(time_limit))
    elsewhere = None if executor is None else JobRunner(executor, watcher.should_stop)
    try:
        cautions = _native.join(inputs, options, watcher.look, elsewhere, watcher.keep)
    except KeyboardInterrupt as interrupt:
        vars(interrupt)["result"] = watcher.result
        raise
    finally:
        line.clear()
    for caution in cautions + (elsewhere.warnings() if elsewhere else []):
        warnings.warn(caution, stacklevel=2)
    assert watcher.result is not None
    return watcher.result
