"""The answer of a join. The attributes are the keys of the program's JSON report."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from pcl_concave._arrays import Floats


@dataclass(frozen=True, eq=False)
class JoinedScan:
    #: Its path, or "scan_3" for the fourth if it was no file.
    file: str
    #: Groups are numbered from 0 in the order of their first scans.
    group: int
    #: 4 x 4, into the frame of its group.
    transform: Floats
    index_in_file: int
    #: The RMS error to expect: in degrees, and at the scan's centroid.
    rotation_deviation: float
    translation_deviation: float
    #: False if it took no part. The fault says what is wrong with a scan, and is usually empty.
    usable: bool
    fault: str
    #: The position of the scan whose frame its group has.
    frame: int
    #: Its centroid, in its own coordinates.
    centre: Floats
    # Later keys have defaults, which a result that was pickled without them falls back on.
    #: Its group is in the frame of the control points.
    on_grid: bool = False
    #: It has exactly the transform that it had in the join to `keep`.
    kept: bool = False


@dataclass(frozen=True, eq=False)
class JoinLink:
    """A pair of scans that was searched, or that touch in the model."""

    #: Positions among the scans.
    source: int
    target: int
    #: These three are those of the pair by itself.
    transform: Floats
    overlap: float
    probability: float
    #: How far the joined poses move the source from that transform. NaN unless both scans are in one group.
    residual: float
    used: bool
    #: If it was used: 6 x 6, rotation in radians and then translation, about `centre` in the target's frame.
    information: Floats | None
    centre: Floats | None
    #: The RMS distance between the scans' smooth surfaces in the model. NaN unless it was used or outvoted.
    rmse: float = math.nan


@dataclass(frozen=True, eq=False)
class NeededLink:
    """The likeliest way to attach a group that could not be attached with confidence."""

    source: int
    target: int
    transform: Floats
    probability: float
    reason: str


@dataclass(frozen=True, eq=False)
class ControlResidual:
    """How a control point agrees with the model."""

    name: str
    #: From its position to where the scans have it. None unless a scan on the grid marks it.
    residual: Floats | None
    #: False for a check point, and for one that has a fault.
    used: bool
    position: Floats
    is_check: bool
    #: If it was not used, the length that the residual of a right point stays under 95% of the time.
    limit: float
    fault: str


@dataclass(frozen=True, eq=False)
class MarkResidual:
    """How a mark agrees with the model."""

    scan: int
    name: str
    #: From where the adjustment has the point to where this scan has it, in the frame of the scan's group.
    residual: Floats | None
    used: bool
    fault: str


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return np.where(np.isfinite(value), value, np.array(None)).tolist()
    if isinstance(value, tuple):
        return list(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _as_in_json(items: list[tuple[str, Any]]) -> dict[str, Any]:
    return {key: _plain(value) for key, value in items if key[0] != "_"}


@dataclass(frozen=True, eq=False, repr=False)
class JoinResult:
    #: In the order given.
    scans: list[JoinedScan]
    groups: int
    links: list[JoinLink]
    needed: list[NeededLink]
    dimension: int
    interrupted: bool
    seconds: float
    #: In the order given.
    control: Sequence[ControlResidual] = ()
    marks: Sequence[MarkResidual] = ()
    #: What is amiss with the marks, the control or the kept scans as a whole.
    warnings: Sequence[str] = ()
    #: The WKT of the main group's coordinate system, if it has one.
    crs: str = ""
    _text: str = field(default="", repr=False)

    @classmethod
    def _from_native(cls, attributes: dict[str, Any], text: str) -> "JoinResult":
        kinds = {"scans": JoinedScan, "links": JoinLink, "needed": NeededLink}
        for key, kind in (kinds | {"control": ControlResidual, "marks": MarkResidual}).items():
            attributes[key] = [kind(**record) for record in attributes[key]]
        return cls(**attributes, _text=text)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle whose scans name no frame has each group in that of its first."""
        vars(self).update(state)
        firsts: dict[int, int] = {}
        for at, scan in enumerate(self.scans):
            vars(scan).setdefault("frame", firsts.setdefault(scan.group, at))
            vars(scan).setdefault("centre", np.full(3, np.nan))

    def to_dict(self) -> dict[str, Any]:
        """The JSON report, in plain lists and numbers."""
        return asdict(self, dict_factory=_as_in_json)

    def __repr__(self) -> str:
        return self._text.rstrip()
