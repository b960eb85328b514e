"""The answer of a join. The attributes are the keys of the program's JSON report."""

import math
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


@dataclass(frozen=True, eq=False)
class NeededLink:
    """The likeliest way to attach a group that could not be attached with confidence."""

    source: int
    target: int
    transform: Floats
    probability: float
    reason: str


def _as_in_json(items: list[tuple[str, Any]]) -> dict[str, Any]:
    plain = {key: value.tolist() if isinstance(value, np.ndarray) else value for key, value in items if key[0] != "_"}
    return {
        key: None if isinstance(value, float) and not math.isfinite(value) else value for key, value in plain.items()
    }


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
    _text: str = field(default="", repr=False)

    @classmethod
    def _from_native(cls, attributes: dict[str, Any], text: str) -> "JoinResult":
        for key, kind in (("scans", JoinedScan), ("links", JoinLink), ("needed", NeededLink)):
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
