"""Deformations through Python and the programs, against the documented formula."""

import json
import pickle
import shutil

import numpy as np
import pytest
import trimesh
from conftest import BUILD, PROGRAM, ROOT, report_of, run
from test_plot import pixels

from pcl_concave import align, move, read, signed_distances


def by_the_formula(report, points):
    field = report["deformation"]
    for step in field["steps"]:
        squares = ((points[:, None] - np.array(step["centres"])) ** 2).sum(axis=2)
        bells = [gain * np.exp(-squares / 2 / (field["width"] / 2**k) ** 2) for k, gain in enumerate(field["gains"])]
        points = points + sum(bells) @ np.array(step["weights"])
    return trimesh.transform_points(points, report["transform"])


@pytest.fixture(scope="module")
def meshes(samples):
    return samples / "bending/template.obj", samples / "bending/specimens/a.obj"


@pytest.fixture(scope="module")
def result(meshes):
    return align(*meshes, model="similarity", deform=True, distances=True)


def test_landmarks_are_carried_alike_by_every_route(samples, meshes, result):
    landmarks, truth = samples / "bending/template.fcsv", read(samples / "bending/true_landmarks_a.xyz")
    report = report_of(PROGRAM, *meshes, "--model", "similarity", "--deform", "--distances")
    assert result.converged and result.to_dict() | {"seconds": 0} == report | {"seconds": 0}
    carried = result.apply(read(landmarks))
    unbent = trimesh.transform_points(read(landmarks), result.transform)
    assert np.linalg.norm(carried - truth) < 0.5 * np.linalg.norm(unbent - truth)
    np.testing.assert_allclose(carried, by_the_formula(report, read(landmarks)), atol=1e-9)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(result)).apply(read(landmarks)), carried)

    with open("report.json", "w") as file:
        json.dump(report, file)
    assert run(BUILD / "pcl_concave_move", "report.json", landmarks, "first.fcsv").returncode == 0
    with pytest.warns(UserWarning, match="descriptions"):
        move(result, landmarks, "second.mrk.json")
    for name in ("first.fcsv", "second.mrk.json"):
        np.testing.assert_allclose(read(name), carried, atol=1e-9)


def test_a_written_mesh_is_bent_with_its_normals(meshes, result):
    template = trimesh.load(meshes[0], process=False)
    template.export("template.ply", vertex_normal=True)
    move(result, "template.ply", "bent.ply")
    written = trimesh.load("bent.ply", process=False)
    np.testing.assert_allclose(written.vertices, result.apply(template.vertices), atol=1e-5)
    anew = trimesh.Trimesh(written.vertices, written.faces, process=False)
    assert np.median(np.linalg.norm(written.vertex_normals - anew.vertex_normals, axis=1)) < 0.003
    assert not np.allclose(written.vertex_normals, anew.vertex_normals, atol=1e-6)


def test_distances_and_pairs_are_those_of_the_bent_source(samples, meshes, result):
    distances = signed_distances(*meshes, result)
    assert result.distances.rms == pytest.approx(np.sqrt(np.nanmean(distances**2)), rel=1e-4)
    assert result.distances.rms < 0.2 * np.nanstd(signed_distances(*meshes, result.transform))

    source, target = (read(samples / f"shapes/bent_{role}.xyz") for role in ("source", "target"))
    pairs = align(source, target, deform=True, pairs=True).pairs
    # The source lacks the target's first 14 points, and the target its last 14 of 86.
    assert np.count_nonzero(pairs[:, 0] + 14 == pairs[:, 1]) >= 70


def test_the_page_shows_the_displacements(meshes, result, show):
    result.plot(*meshes, "bent.html")
    page = show("bent.html")
    assert "bent by" in page.inner_text("#figures")
    page.uncheck("#residual")
    page.check("#displacements")
    with_lines = pixels(page, "after")
    page.uncheck("#displacements")
    assert (with_lines.max(axis=2) < 40).sum() > (pixels(page, "after").max(axis=2) < 40).sum() + 500


def test_a_stored_deformation_still_moves_points_and_a_damaged_one_is_refused():
    stored = json.loads((ROOT / "test/stored/deformed-1.3.json").read_text())
    points = np.random.default_rng(0).normal(size=(20, 3))
    np.savetxt("points.xyz", points)
    shutil.copy(ROOT / "test/stored/deformed-1.3.json", "report.json")
    move("report.json", "points.xyz", "moved.xyz")
    np.testing.assert_allclose(read("moved.xyz"), by_the_formula(stored, points), atol=1e-9)
    for change, cause in (({"version": 2}, "later version"), ({"width": 0}, "damaged"), ({"steps": 3}, "not one")):
        with open("bad.json", "w") as file:
            json.dump(stored | {"deformation": stored["deformation"] | change}, file)
        with pytest.raises(ValueError, match=cause):
            move("bad.json", "points.xyz", "not.xyz")
