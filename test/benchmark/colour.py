"""Errors and seconds on generated painted surfaces, beside Open3D's coloured ICP from the same starts."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import open3d
from numpy.typing import NDArray

Array = NDArray[np.float64]
PAIRS = 20
#: The turn in degrees and the shift by which a start is off. The surfaces are 2 units by 1.5.
STARTS = ((0.5, 0.01), (3, 0.05), (10, 0.2))
#: Open3D's own advice is to go from coarse voxels to fine ones, with fewer steps at each.
LEVELS = ((0.08, 50), (0.04, 30), (0.02, 14))
#: A result that is farther off than this has flown away or stuck.
LOST = 0.02


def view(left: float, relief: float, exposure: float, waves: Array, random: np.random.Generator) -> Array:
    """Rows of x, y, z and brightness."""
    x, y = left + random.uniform(0, 2, 20_000), random.uniform(0, 1.5, 20_000)
    z = relief * np.sin(4 * x) * np.cos(3 * y + x) + random.normal(0, 0.002, len(x))
    paint = 0.5 + 0.4 * np.tanh(np.sin(np.column_stack([x, y, np.ones_like(x)]) @ waves).sum(axis=1) / 6)
    return np.column_stack([x, y, z, np.clip(exposure * paint + random.normal(0, 0.02, len(x)), 0, 1)])


def as_cloud(rows: Array) -> open3d.geometry.PointCloud:
    cloud = open3d.geometry.PointCloud(open3d.utility.Vector3dVector(rows[:, :3]))
    cloud.colors = open3d.utility.Vector3dVector(rows[:, 3:].repeat(3, axis=1))
    return cloud


def start_off_by(degrees: float, shift: float, centre: Array, random: np.random.Generator) -> Array:
    axis, way = (each / np.linalg.norm(each) for each in random.normal(size=(2, 3)))
    start = np.eye(4)
    start[:3, :3] = open3d.geometry.get_rotation_matrix_from_axis_angle(np.radians(degrees) * axis)
    start[:3, 3] = centre - start[:3, :3] @ centre + shift * way
    return start


def ours(program: str, source: Array, target: Array, start: Array) -> tuple[Array, float]:
    with tempfile.TemporaryDirectory() as name:
        files = [Path(name) / each for each in ("source.ply", "target.ply", "start.txt")]
        open3d.io.write_point_cloud(files[0], as_cloud(source))
        open3d.io.write_point_cloud(files[1], as_cloud(target))
        np.savetxt(files[2], start)
        done = subprocess.run([program, *files[:2], "--guess", files[2], "--json"], capture_output=True, check=False)
    report = json.loads(done.stdout)
    return np.array(report["transform"]), report["seconds"]


def theirs(source: Array, target: Array, start: Array) -> tuple[Array, float]:
    icp, clouds = open3d.pipelines.registration, [as_cloud(source), as_cloud(target)]
    began, pose = time.perf_counter(), start
    for voxel, steps in LEVELS:
        thinned = [cloud.voxel_down_sample(voxel) for cloud in clouds]
        for cloud in thinned:
            cloud.estimate_normals(open3d.geometry.KDTreeSearchParamHybrid(2 * voxel, 30))
        try:
            criteria = icp.ICPConvergenceCriteria(max_iteration=steps)
            pose = icp.registration_colored_icp(*thinned, voxel, pose, criteria=criteria).transformation
        except RuntimeError:  # It has lost all its pairs.
            break
    return np.array(pose), time.perf_counter() - began


def main(program: str) -> None:
    for name, relief, exposure in (("wall", 0, 1), ("wall, darker", 0, 0.6), ("relief", 0.1, 1)):
        for degrees, shift in STARTS:
            random, outcomes = np.random.default_rng(0), []
            for _ in range(PAIRS):
                waves = 15 * random.normal(size=(3, 40))
                source, target = view(0.6, relief, exposure, waves, random), view(0, relief, 1, waves, random)
                points = source[:, :3]
                start = start_off_by(degrees, shift, points.mean(axis=0), random)
                for pose, seconds in (ours(program, source, target, start), theirs(source, target, start)):
                    gaps = points @ pose[:3, :3].T + pose[:3, 3] - points
                    outcomes.append((np.linalg.norm(gaps, axis=1).mean(), seconds))
            line = f"{name}, {degrees} degrees and {shift} off:"
            for who, (errors, times) in zip(
                ("ours", "Open3D"), np.reshape(outcomes, (-1, 2, 2)).transpose(1, 2, 0), strict=True
            ):
                line += f"  {who} {(errors > LOST).sum()} lost, {np.median(errors):.5f}, {np.median(times):.3f} s"
            print(line, flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
