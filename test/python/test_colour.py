"""Colour and intensity from arrays, other packages' objects and files."""

import pickle

import laspy
import numpy as np
import open3d
import pytest
import trimesh

from pcl_concave import PreparedCloud, align

SHIFT = np.array([0.7, -0.2, 0])


def assert_found(result):
    assert result.verdict == "aligned"
    assert np.allclose(result.transform[:3], np.column_stack([np.eye(3), SHIFT]), atol=0.01)


def as_open3d(points, paint):
    cloud = open3d.geometry.PointCloud(open3d.utility.Vector3dVector(points))
    cloud.colors = open3d.utility.Vector3dVector(np.outer(paint, [1, 0.8, 0.3]))
    return cloud


def as_tensors(points, paint):
    return open3d.t.geometry.PointCloud.from_legacy(as_open3d(points, paint))


def as_trimesh(points, paint):
    return trimesh.PointCloud(points, np.outer(paint, [255, 200, 90]).astype("u1"))


def as_records(points, paint):
    return np.rec.fromarrays([*points.T, paint], names="x,y,z,intensity")


def as_laspy(points, paint):
    """Its colour is all black, so the intensity must be taken."""
    header = laspy.LasHeader(point_format=2)
    header.scales = [1e-4] * 3
    cloud = laspy.LasData(header)
    cloud.x, cloud.y, cloud.z = points.T
    cloud.intensity = (65535 * paint).astype("u2")
    return cloud


def test_arrays_beside_the_points(wall):
    (source, source_paint), (target, target_paint) = wall(SHIFT), wall()
    paints = {"source_appearance": np.outer(source_paint, [1, 2, 3]), "target_appearance": target_paint}
    assert_found(align(source, target, **paints))
    assert align(source, target, ignore_colour=True, **paints).verdict != "aligned"
    prepared = pickle.loads(pickle.dumps(PreparedCloud(target, target_paint)))
    assert_found(align(source, prepared, source_appearance=source_paint))
    with pytest.raises(ValueError, match="for each of its 12000 points"):
        align(source, target, source_appearance=source_paint[1:])
    with pytest.raises(ValueError, match="has its own appearance"):
        align(source, prepared, target_appearance=target_paint)


@pytest.mark.parametrize("held", [as_open3d, as_tensors, as_trimesh, as_records, as_laspy])
def test_objects_of_other_packages(wall, held):
    assert_found(align(held(*wall(SHIFT)), held(*wall())))


@pytest.mark.parametrize("name", ["source.ply", "source.pcd"])
def test_bytes_of_colour_in_one_file_against_words_of_intensity_in_another(wall, name):
    open3d.io.write_point_cloud(name, as_open3d(*wall(SHIFT)))
    as_laspy(*wall()).write("target.las")
    assert_found(align(name, "target.las"))
