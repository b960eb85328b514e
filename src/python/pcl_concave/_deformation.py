"""The smooth part of a result that may bend."""

import json
from dataclasses import asdict, dataclass, field

import numpy as np

from pcl_concave import _native
from pcl_concave._arrays import Floats


@dataclass(frozen=True)
class Deformation:
    """A displacement of the source's frame, which comes before a result's transform. `Result.apply` includes it."""

    version: int
    #: How far it moves the source's points, in the target's units.
    rms: float
    max: float
    width: float = field(repr=False)
    gains: list[float] = field(repr=False)
    #: Each has "centres" and "weights", as rows of three numbers.
    steps: list[dict[str, list[list[float]]]] = field(repr=False)

    def _report(self) -> str:
        return json.dumps({"deformation": asdict(self)})

    def _bend(self, points: Floats) -> Floats:
        return _native.deformed_points(np.ascontiguousarray(points), self._report())


def bent(source: _native.Input, deformation: Deformation | None) -> _native.Input:
    """The source as a result's transform takes it."""
    return source if deformation is None else _native.deformed_input(source, deformation._report())
