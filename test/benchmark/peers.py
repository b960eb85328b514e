"""Other tools for registration. Each takes two N x 3 arrays and a voxel size, and gives the source-to-target matrix."""

import importlib.util
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Peer = Callable[[Array, Array, float], Array]


def read_points(path: Path) -> Array:
    import open3d

    return np.asarray(open3d.io.read_point_cloud(str(path)).points)


def _thinned(points: Array, voxel: float) -> Any:
    import open3d

    cloud = open3d.geometry.PointCloud(open3d.utility.Vector3dVector(points)).voxel_down_sample(voxel)
    cloud.estimate_normals(open3d.geometry.KDTreeSearchParamHybrid(radius=2 * voxel, max_nn=30))
    return cloud


def _finished(source: Any, target: Any, voxel: float, coarse: Array) -> Array:
    import open3d

    steps = open3d.pipelines.registration
    fit = steps.registration_icp(source, target, voxel, coarse, steps.TransformationEstimationPointToPlane())
    return np.asarray(fit.transformation)


def open3d_ransac(source: Array, target: Array, voxel: float) -> Array:
    """FPFH and RANSAC, then point-to-plane ICP."""
    import open3d

    steps = open3d.pipelines.registration
    clouds = [_thinned(points, voxel) for points in (source, target)]
    around = open3d.geometry.KDTreeSearchParamHybrid(radius=5 * voxel, max_nn=100)
    for cloud in clouds:
        cloud.orient_normals_towards_camera_location()  # A fragment's origin is where its first frame was taken.
    reach = 1.5 * voxel
    coarse = steps.registration_ransac_based_on_feature_matching(
        *clouds,
        *(steps.compute_fpfh_feature(cloud, around) for cloud in clouds),
        mutual_filter=True,
        max_correspondence_distance=reach,
        checkers=[steps.CorrespondenceCheckerBasedOnEdgeLength(), steps.CorrespondenceCheckerBasedOnDistance(reach)],
        criteria=steps.RANSACConvergenceCriteria(max_iteration=1_000_000),
    )
    return _finished(clouds[0], clouds[1], voxel, coarse.transformation)


def kiss_matcher_icp(source: Array, target: Array, voxel: float) -> Array:
    """Its pose is coarse by design, so it gets the same finish as Open3D's."""
    import kiss_matcher

    scale = max(1.0, 0.3 / voxel)  # Its settings are made for outdoor scans.
    matcher = kiss_matcher.KISSMatcher(kiss_matcher.KISSMatcherConfig(scale * voxel))
    found = matcher.estimate(*(np.float32(scale * points) for points in (source, target)))
    coarse = np.eye(4)
    coarse[:3, :3], coarse[:3, 3] = found.rotation, found.translation / scale
    return _finished(_thinned(source, voxel), _thinned(target, voxel), voxel, coarse)


def small_gicp_alone(source: Array, target: Array, voxel: float) -> Array:
    """A local method, started from the identity."""
    import small_gicp

    found = small_gicp.align(target, source, downsampling_resolution=voxel, num_threads=os.cpu_count())
    return np.asarray(found.T_target_source)


def installed() -> dict[str, Peer | None]:
    """Each peer by name, or None if it is missing. All need Open3D, which reads their files."""
    peers: dict[str, tuple[str, Peer]] = {
        "Open3D": ("open3d", open3d_ransac),
        "KISS-Matcher": ("kiss_matcher", kiss_matcher_icp),
        "small_gicp": ("small_gicp", small_gicp_alone),
    }
    has = importlib.util.find_spec
    return {name: peer if has("open3d") and has(module) else None for name, (module, peer) in peers.items()}
