"""What a running registration or join tells of itself."""

import math
import sys
from typing import NamedTuple


class Progress(NamedTuple):
    #: "seeding", "searching" or "refining".
    stage: str
    seconds: float
    nodes: int
    #: The two ends of the gap. They are NaN until the branch and bound has them.
    energy: float
    lower_bound: float

    def __str__(self) -> str:
        line = f"{self.seconds:.1f} s  {self.stage}"
        if math.isfinite(self.energy - self.lower_bound):
            line += f"  {self.nodes} nodes  energy {self.energy:.3g}  bound {self.lower_bound:.3g}"
        return line


class JoinProgress(NamedTuple):
    #: "reading", "linking" or "adjusting".
    stage: str
    seconds: float
    #: The scans read, the pairs searched and the groups there are, so far.
    scans: int
    pairs: int
    groups: int

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s  {self.stage}  {self.scans} scans  {self.pairs} pairs  {self.groups} groups"


class ProgressLine:
    """Rewrites one line of standard error. It pads with blanks, since notebooks know no code to erase a line."""

    def __init__(self) -> None:
        self._width = 0

    def show(self, progress: Progress | JoinProgress) -> None:
        self._width = max(self._width, len(str(progress)))
        print(f"\r{progress!s:{self._width}}", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._width:
            print(f"\r{'':{self._width}}\r", end="", file=sys.stderr, flush=True)
