"""What each stage of a registration did. docs/troubleshooting.md explains the stages and the features."""

import json
from dataclasses import dataclass, field

import numpy as np

from pcl_concave._arrays import Floats


@dataclass(frozen=True, eq=False)
class TracedPose:
    transform: Floats
    #: The natural log of the odds that it is right, and what those gain for its being the guess.
    log_odds: float
    guess_credit: float
    features: dict[str, float]
    #: For surfaces and curves, the value and the weight of each term of the log odds.
    terms: dict[str, tuple[float, float]]
    #: Which set of weights those have.
    weights: str


@dataclass(frozen=True, eq=False)
class TraceRecord:
    """As text, it is what `--verbose` prints."""

    stage: str
    variant: str
    estimator: str
    round: int
    seconds: float
    proposed: int
    kept: int
    #: The winner, and then the other distinct poses by their odds.
    leaders: list[TracedPose]
    #: The rule that decided, or what else the stage found.
    note: str
    _text: str = field(repr=False)

    @classmethod
    def _from_json(cls, line: str, text: str) -> "TraceRecord":
        record = json.loads(line)
        for pose in record["leaders"]:
            pose["transform"] = np.array(pose["transform"], np.float64)
            pose["terms"] = {name: tuple(term) for name, term in pose["terms"].items()}
        record["leaders"] = [TracedPose(**pose) for pose in record["leaders"]]
        return cls(**record, _text=text)

    def __str__(self) -> str:
        return self._text.rstrip("\n")
