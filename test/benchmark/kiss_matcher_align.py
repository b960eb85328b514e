#!/usr/bin/env python3
"""KISS-Matcher behind the command line and JSON keys of pcl_concave_align, so that one harness scores both.

It needs Open3D and PyPI's kiss-matcher. Its `seconds` leave out Python's start-up and the reading of the files.
"""

import argparse
import json
import os
import time
from typing import Any

import kiss_matcher
import numpy as np
import open3d


def align(clouds: list[Any], voxel: float) -> dict[str, Any]:
    scale = max(1.0, 0.05 / voxel)  # It refuses voxels of a few millimetres, so small scans are enlarged.
    points = [scale * np.asarray(cloud.points, np.float32) for cloud in clouds]
    matcher = kiss_matcher.KISSMatcher(kiss_matcher.KISSMatcherConfig(scale * voxel))
    start = time.perf_counter()
    found = matcher.estimate(*points)
    coarse_seconds = time.perf_counter() - start
    pose = np.eye(4)
    pose[:3, :3], pose[:3, 3] = found.rotation, found.translation / scale
    # Its pose is coarse by design, so it gets the same point-to-plane finish as Open3D's pipeline.
    coarse = [cloud.voxel_down_sample(voxel) for cloud in clouds]
    coarse[1].estimate_normals(open3d.geometry.KDTreeSearchParamHybrid(2 * voxel, 30))
    icp = open3d.pipelines.registration
    pose = icp.registration_icp(*coarse, voxel, pose, icp.TransformationEstimationPointToPlane()).transformation
    return {
        "transform": pose.tolist(),
        "converged": bool(found.valid),
        "seconds": time.perf_counter() - start,
        "coarse_seconds": coarse_seconds,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source")
    parser.add_argument("target")
    parser.add_argument("--voxel", type=float, required=True)
    parser.add_argument("--json", action="store_true", help="the report is always JSON")
    args = parser.parse_args()
    clouds = [open3d.io.read_point_cloud(path) for path in (args.source, args.target)]
    with os.fdopen(os.dup(1), "w") as report:
        os.dup2(2, 1)  # The library prints as it works.
        json.dump(align(clouds, args.voxel), report)


if __name__ == "__main__":
    main()
