"""Marks and control points that are given as rows, and not as files."""

import os
from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Any

from pcl_concave._clouds import is_path


def _measured(cells: Sequence[Any]) -> tuple[str, list[float], float]:
    name, x, y, z, *rest = cells
    (deviation,) = rest or [0]
    return str(name), [float(x), float(y), float(z)], float(deviation)


def mark_rows(rows: Iterable[Sequence[Any]]) -> list[tuple[Any, ...]]:
    """Each has a scan's name, or else an empty one and its position."""
    marks = []
    for row in rows:
        try:
            scan, *cells = row
            if not is_path(scan) and not (isinstance(scan, Integral) and int(scan) >= 0):
                raise ValueError("no scan")
            marks.append(((os.fsdecode(scan), 0) if is_path(scan) else ("", int(scan))) + _measured(cells))
        except (TypeError, ValueError) as error:
            raise ValueError(f"a mark is (scan, name, x, y, z) and maybe a deviation, not {row!r}") from error
    return marks


def control_rows(rows: Iterable[Sequence[Any]]) -> list[tuple[Any, ...]]:
    """Each ends in whether it is a check point."""
    points = []
    for row in rows:
        try:
            use = row[-1] if row[-1] in ("control", "check") else None
            points.append((*_measured(row[:-1] if use else row), use == "check"))
        except (IndexError, TypeError, ValueError) as error:
            raise ValueError(
                f"a control point is (name, x, y, z) and maybe a deviation and 'control' or 'check', not {row!r}"
            ) from error
    return points
