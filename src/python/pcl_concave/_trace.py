"""What each stage of a registration did. docs/troubleshooting.md explains the stages and the features."""

from dataclasses import dataclass, field
from typing import Any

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
    def _from_native(cls, attributes: dict[str, Any], text: str) -> "TraceRecord":
        for pose in attributes["leaders"]:
            pose["terms"] = {name: tuple(term) for name, term in pose["terms"].items()}
        attributes["leaders"] = [TracedPose(**pose) for pose in attributes["leaders"]]
        return cls(**attributes, _text=text)

    def __str__(self) -> str:
        return self._text.rstrip("\n")
