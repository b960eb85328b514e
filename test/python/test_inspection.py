"""The figures of an inspection, against a part with known faults and against Open3D."""

import numpy as np
import open3d
import pytest
import trimesh
from conftest import PROGRAM, report_of, run

from pcl_concave import align, read, signed_distances


def by_open3d(points, mesh):
    scene = open3d.t.geometry.RaycastingScene()
    scene.add_triangles(np.asarray(mesh.vertices, np.float32), np.asarray(mesh.faces, np.uint32))
    return scene.compute_signed_distance(np.asarray(points, np.float32), nsamples=5).numpy()


def test_known_bumps_and_dents_are_measured():
    part = trimesh.convex.convex_hull(50 * np.random.default_rng(3).normal(size=(14, 3)))
    points, faces = trimesh.sample.sample_surface(part, 40_000, seed=1)
    largest = np.argsort(part.area_faces)[-2:]
    depths = np.zeros(len(points))
    for face, depth in zip(largest, (0.5, -0.8), strict=True):
        depths[(faces == face) & (np.linalg.norm(points - part.triangles_center[face], axis=1) < 12)] = depth
    noise = np.random.default_rng(0).normal(0, 0.02, len(points))
    scan = points + (depths + noise)[:, None] * part.face_normals[faces]
    result = align(trimesh.transform_points(scan, trimesh.transformations.euler_matrix(1, 2, 3)), part, within=0.2)

    found, truth = result.distances, depths + noise
    assert (found.count, found.unmeasured, found.within) == (len(points), 0, 0.2)
    assert found.share_within == np.mean(depths == 0) < 0.995
    expected = [truth.mean(), np.sqrt(np.mean(truth**2)), truth.min(), truth.max()]
    np.testing.assert_allclose([found.mean, found.rms, found.min, found.max], expected, atol=0.003)


def test_the_report_holds_what_open3d_and_numpy_find(samples):
    scan, model = samples / "part_scan.xyz", trimesh.load(samples / "part.obj")
    solid = max(model.split(), key=lambda piece: piece.volume).convex_hull
    solid.export("solid.stl")
    points = trimesh.sample.sample_surface(solid, 9000, seed=1)[0] + np.random.default_rng(0).normal(
        0, 0.004, (9000, 3)
    )
    np.savetxt("scan.xyz", points)
    report = report_of(PROGRAM, "scan.xyz", "solid.stl", "--distances", "--within", 0.005)
    found, expected = report["distances"], by_open3d(trimesh.transform_points(points, report["transform"]), solid)
    assert found["share_within"] == pytest.approx(np.mean(np.abs(expected) <= 0.005), abs=5e-4)
    assert found["mean"] == pytest.approx(expected.mean(), abs=1e-6)
    for percent, value in found["percentiles"].items():
        assert value == pytest.approx(np.percentile(expected, int(percent)), abs=1e-6)

    assert report_of(PROGRAM, scan, samples / "part.obj")["distances"] is None
    assert f"of {len(read(scan))} points" in run(PROGRAM, scan, samples / "part.obj", "--distances").stdout
    refused = run(PROGRAM, scan, samples / "part.obj", "--within", "0")
    assert refused.returncode == 2 and "positive" in refused.stderr


def test_the_sign_is_right_around_sharp_edges_and_corners():
    blade = trimesh.convex.convex_hull([[0, 0, 0], [9, 0.4, 0], [9, -0.4, 0.3], [8, 0, 5]])
    points = np.random.default_rng(0).uniform([-2, -1.5, -2], [11, 1.5, 7], (20_000, 3))
    np.testing.assert_allclose(signed_distances(points, blade, np.eye(4)), by_open3d(points, blade), atol=1e-4)
