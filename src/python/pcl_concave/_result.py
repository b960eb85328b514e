"""The answer of a registration, and its picture."""

import html
import json
import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from pcl_concave import _native
from pcl_concave._arrays import Floats, as_rows, in_space
from pcl_concave._clouds import Cloud, FilePath, as_bytes, load
from pcl_concave._deformation import Deformation
from pcl_concave._matching import Indices


def as_json(report: dict[str, Any]) -> str:
    """With null for what is not finite, as the programs write it."""
    return json.dumps(json.loads(json.dumps(report), parse_constant=lambda _: None))


def _as_plain(record: Any) -> dict[str, Any]:
    return {entry.name: np.asarray(getattr(record, entry.name)).tolist() for entry in fields(record)}


@dataclass(frozen=True)
class Plot:
    """An interactive page. A notebook shows it when it is a cell's value."""

    html: str = field(repr=False)

    def _repr_html_(self) -> str:
        return (
            f'<iframe sandbox="allow-scripts" srcdoc="{html.escape(self.html)}" '
            'style="width: 100%; height: 640px; border: 0"></iframe>'
        )


@dataclass(frozen=True, eq=False)
class Instance:
    """One copy of the source in the target."""

    transform: Floats
    #: That the transform, or a twin of it, is right.
    probability: float
    #: The share of the source that lies on the target.
    overlap: float


@dataclass(frozen=True)
class DistanceStatistics:
    """Of the signed distances of the source's points from the target."""

    #: The points that have a distance, and those that are not finite or lie beyond the target's edge.
    count: int
    unmeasured: int
    mean: float
    rms: float
    min: float
    max: float
    #: For "1", "5", "25", "50", "75", "95" and "99" percent.
    percentiles: dict[str, float]
    #: If there is a tolerance, that, and the share of `count` that lies no farther from the surface.
    within: float | None
    share_within: float | None


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Its attributes are the keys of the program's JSON report."""

    #: 4 x 4, from the source's frame to the target's.
    transform: Floats
    #: Whether to trust it: the verdict is "aligned", or "ambiguous" with the starting pose kept.
    converged: bool
    verdict: Literal["aligned", "ambiguous", "no_match"]
    reason: str
    cause: Literal["none", "symmetry", "rivals", "sliding", "mirrored", "scale", "too_few_points", "weak_fit"]
    #: Other transforms that fit about as well.
    rivals: list[Floats]
    #: 6 x 6, rotation in radians and then translation, about `centre` in the target's frame.
    covariance: Floats
    centre: Floats
    #: The share of the smaller cloud that has a partner, and the RMS distance there.
    overlap: float
    rmse: float
    exhaustive: bool
    exhaustive_distance: float
    exhaustive_strays: float
    cut_short: bool
    stop: Literal["proved", "depth_limit", "node_limit", "time_limit", "cancelled"]
    energy: float
    lower_bound: float
    nodes: int
    matches: int
    source_sample_size: int
    target_sample_size: int
    ignored: dict[str, dict[str, int]]
    backend: Literal["cpu", "cuda"]
    seconds: float
    # Later keys have defaults, which a result that was pickled without them falls back on.
    #: For the cause "scale", the source-to-target scale at which the clouds fit. Otherwise zero.
    suggested_scale: float = 0.0
    #: That the transform, or a twin of it, is right. NaN in a result that was pickled by version 1.1.
    probability: float = np.nan
    #: The transform lies on `max_rotation` or `max_translation`, so a better fit may lie beyond.
    on_limit: bool = False
    #: If `copies` asked for them, best first. The first has the result's transform.
    copies: Sequence[Instance] = ()
    #: If `distances` or `within` asked for them.
    distances: DistanceStatistics | None = None
    #: If `deform` asked for one.
    deformation: Deformation | None = None
    #: The WKT of the target's coordinate system, if it has one.
    crs: str = ""

    @classmethod
    def _from_native(cls, attributes: dict[str, Any]) -> "Result":
        attributes["copies"] = [Instance(**copy) for copy in attributes["copies"]]
        attributes["distances"] = attributes["distances"] and DistanceStatistics(**attributes["distances"])
        if bend := attributes["deformation"]:
            steps = [{key: np.array(rows).tolist() for key, rows in step.items()} for step in bend["steps"]]
            attributes["deformation"] = Deformation(**bend | {"steps": steps})
        return cls(**attributes)

    @cached_property
    def pairs(self) -> Indices:
        """N x 2: the source's and the target's index of each pair in the one-to-one matching of all points.

        It is computed on first use, from the clouds as they are by then.
        """
        matcher = vars(self).get("_matcher")
        pairs: Indices | None = matcher and matcher.pairs_under(self.transform, self.deformation)
        if pairs is None:
            raise AttributeError("the clouds of this result are gone: give align pairs=True to match them at once")
        return pairs

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_matcher"}

    def to_dict(self) -> dict[str, Any]:
        """The JSON report, in plain lists and numbers."""
        parts = {"distances": self.distances, "deformation": self.deformation}
        plain = {name: part and asdict(part) for name, part in parts.items()}
        return _as_plain(self) | plain | {"copies": [_as_plain(copy) for copy in self.copies]}

    def apply(self, points: ArrayLike) -> Floats:
        """Moves N x 3 points from the source's frame to the target's. N x 2 points stay so, if they stay flat."""
        rows = as_rows(points, "points")
        moved = in_space(rows) if self.deformation is None else self.deformation._bend(in_space(rows))
        moved = moved @ self.transform[:3, :3].T + self.transform[:3, 3]
        return moved[:, :2] if rows.shape[1] == 2 and not self.transform[2, [0, 1, 3]].any() else moved

    def plot(self, source: Cloud, target: Cloud, path: FilePath | None = None) -> Plot:
        """Shows the clouds that were registered, and saves the page if there is a path."""
        name = None if path is None else as_bytes(path)
        if name is not None and not name.lower().endswith((b".html", b".htm")):
            raise ValueError(f"{os.fsdecode(name)}: the page's name must end in .html")
        return Plot(_native.page(load(source, "source"), load(target, "target"), as_json(self.to_dict()), name))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Result) and json.dumps(self.to_dict()) == json.dumps(other.to_dict())

    def __repr__(self) -> str:
        cells = [[f"{round(value, 6) + 0.0:.6f}" for value in row] for row in self.transform.tolist()]
        width = max(len(cell) for row in cells for cell in row)
        lines = {
            "verdict": f"{self.verdict}: {self.reason}",
            "cause": "" if self.cause == "none" else self.cause,
            "right": "" if np.isnan(self.probability) else f"with probability {min(self.probability, 0.999):.3f}",
            "transform": f"\n{'':11}".join("  ".join(cell.rjust(width) for cell in row) for row in cells),
            "deformed": self.deformation and f"by {self.deformation.rms:.4g} RMS, before the transform",
            "rivals": len(self.rivals),
            "copies": len(self.copies),
            "exhaustive": self.exhaustive,
            "overlap": f"{self.overlap:.0%}, at an RMS distance of {self.rmse:.4g}",
            "distances": self.distances and f"mean {self.distances.mean:.4g}, RMS {self.distances.rms:.4g}",
            "time": f"{self.seconds:.3g} s on {self.backend}",
        }
        return "\n".join(f"{label:11}{text}" for label, text in lines.items() if text)
