"""Copies found in generated bins, and the seconds, beside OpenCV's point-pair matcher with its own ICP."""

import time

import cv2
import numpy as np
import open3d
from numpy.typing import NDArray

import pcl_concave

Array = NDArray[np.float64]
Mesh = open3d.geometry.TriangleMesh
BINS, PARTS = 5, 8
#: A pose is right if it moves the part's vertices by less than this on average. The part is about 2 units across.
WITHIN = 0.1


def block(low: Array, high: Array) -> Mesh:
    return Mesh.create_box(*np.subtract(high, low)).translate(low)


def make_part(random: np.random.Generator) -> Mesh:
    """A plate with a wall and a peg, and no symmetry."""
    peg = Mesh.create_cylinder(random.uniform(0.15, 0.25), 0.5).translate([0.4, 0.2, 0.2])
    wall = block(np.array([-0.8, -0.5, 0]), np.array([-0.5, random.uniform(0, 0.3), 0.6]))
    return block(np.array([-0.8, -0.5, -0.3]), np.array([0.8, 0.5, 0])) + wall + peg


def fill_bin(part: Mesh, random: np.random.Generator) -> tuple[Array, list[Array]]:
    """A noisy scan from above, with the exact normals beside its points, and the poses of the parts."""
    scene, poses = block(np.array([-4, -3, -0.1]), np.array([4, 3, 0])), []
    while len(poses) < PARTS:
        pose = np.eye(4)
        pose[:3, :3] = open3d.geometry.get_rotation_matrix_from_quaternion(random.normal(size=4))
        pose[:3, 3] = random.uniform([-3, -2, 1], [3, 2, 2.6])
        if all(np.linalg.norm(pose[:3, 3] - other[:3, 3]) > 1.8 for other in poses):
            poses.append(pose)
            scene += Mesh(part).transform(pose)
    caster = open3d.t.geometry.RaycastingScene()
    caster.add_triangles(open3d.t.geometry.TriangleMesh.from_legacy(scene))
    rays = caster.create_rays_pinhole(36, [0, 0, 0], [0.5, -2, 14], [0, 1, 0], 240, 180).reshape((-1, 6))
    hits = {name: values.numpy() for name, values in caster.cast_rays(rays).items()}
    seen = np.isfinite(hits["t_hit"])
    ranges = hits["t_hit"][seen] + random.normal(0, 0.01, seen.sum())
    points = rays.numpy()[seen, :3] + ranges[:, None] * rays.numpy()[seen, 3:]
    return np.column_stack([points, hits["primitive_normals"][seen]]), poses


def ours(part: Mesh, scan: Array) -> list[Array]:
    return [copy.transform for copy in pcl_concave.align(part, scan[:, :3], copies="all").copies]


def theirs(part: Mesh, scan: Array) -> tuple[list[Array], float]:
    """It is given the normals and the number of copies, and its training is not timed."""
    cloud = part.sample_points_uniformly(5000, use_triangle_normal=True)
    model = np.column_stack([cloud.points, cloud.normals]).astype(np.float32)
    detector = cv2.ppf_match_3d_PPF3DDetector(0.08, 0.05)
    detector.trainModel(model)
    began, scene = time.perf_counter(), scan.astype(np.float32)
    apart: list[cv2.ppf_match_3d_Pose3D] = []
    for vote in detector.match(scene, 0.1, 0.02):
        if len(apart) < PARTS and all(np.linalg.norm((vote.pose - other.pose)[:3, 3]) > 1 for other in apart):
            apart.append(vote)
    refined = cv2.ppf_match_3d_ICP(30).registerModelToScene(model[::5].copy(), scene, apart)[1]
    return [each.pose for each in refined], time.perf_counter() - began


def count_right(part: Mesh, found: list[Array], truths: list[Array]) -> int:
    corners = np.column_stack([part.vertices, np.ones(len(part.vertices))])
    return sum(
        any(np.linalg.norm(corners @ (pose - truth).T, axis=1).mean() < WITHIN for pose in found) for truth in truths
    )


def main() -> None:
    random, outcomes = np.random.default_rng(0), []
    open3d.utility.random.seed(0)
    for _ in range(BINS):
        part = make_part(random)
        scan, truths = fill_bin(part, random)
        began = time.perf_counter()
        for found, seconds in ((ours(part, scan), time.perf_counter() - began), theirs(part, scan)):
            outcomes.append((count_right(part, found, truths), len(found), seconds))
    by_tool = np.reshape(outcomes, (-1, 2, 3)).transpose(1, 2, 0)
    for who, (right, listed, seconds) in zip(("ours", "OpenCV"), by_tool, strict=True):
        false = (listed - right).sum()
        print(f"{who}: {right.sum():.0f} of {BINS * PARTS}, {false:.0f} false, {np.median(seconds):.2f} s")


if __name__ == "__main__":
    main()
