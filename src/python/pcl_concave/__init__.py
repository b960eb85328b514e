"""Registers two partially overlapping point clouds with no initial guess, and says so when they do not match.

result = pcl_concave.align("scan.las", "map.ply")
if result.converged:
    moved = result.apply(points)
"""

from pcl_concave._align import align, signed_distances
from pcl_concave._clouds import PreparedCloud, read
from pcl_concave._deformation import Deformation
from pcl_concave._join import join
from pcl_concave._join_result import ControlResidual, JoinedScan, JoinLink, JoinResult, MarkResidual, NeededLink
from pcl_concave._matching import solve_assignment
from pcl_concave._move import move
from pcl_concave._native import version as __version__
from pcl_concave._progress import JoinProgress, Progress
from pcl_concave._result import DistanceStatistics, Instance, Plot, Result
from pcl_concave._trace import TracedPose, TraceRecord

__all__ = [
    "ControlResidual",
    "Deformation",
    "DistanceStatistics",
    "Instance",
    "JoinLink",
    "JoinProgress",
    "JoinResult",
    "JoinedScan",
    "MarkResidual",
    "NeededLink",
    "Plot",
    "PreparedCloud",
    "Progress",
    "Result",
    "TraceRecord",
    "TracedPose",
    "__version__",
    "align",
    "join",
    "move",
    "read",
    "signed_distances",
    "solve_assignment",
]

# Pickles then name the classes by their public place, which does not change.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
