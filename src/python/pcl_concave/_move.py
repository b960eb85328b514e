"""The moving of a file by an earlier result."""

import warnings

from pcl_concave import _native
from pcl_concave._clouds import FilePath, as_bytes
from pcl_concave._join_result import JoinResult
from pcl_concave._result import Result, as_json


def move(
    report: Result | JoinResult | FilePath,
    source: FilePath,
    output: FilePath,
    *,
    scan: FilePath | None = None,
    crs: FilePath | int | None = None,
    columns: str = "",
) -> None:
    """Writes a file as it lies under a result or a saved JSON report, with all of its fields.

    The options are the flags of `pcl_concave_move --help`. A pose that is in doubt gives a warning.
    """
    given = as_json(report.to_dict()) if isinstance(report, Result | JoinResult) else as_bytes(report)
    crs = str(crs) if isinstance(crs, int) else crs
    scan_name, crs_name = (None if path is None else as_bytes(path) for path in (scan, crs))
    for caution in _native.move(given, as_bytes(source), as_bytes(output), scan_name, crs_name, columns):
        warnings.warn(caution, stacklevel=2)
