"""pcl_concave.move, and its files as other packages read them."""

import dataclasses

import laspy
import numpy as np
import pye57
import pytest
from test_merging import MAP, plain_las

from pcl_concave import align, join, move, read

SYSTEM = 'PROJCS["the map"]'


def systems_of(path):
    return [record.string for record in laspy.read(path).vlrs.get("WktCoordinateSystemVlr")]


def test_a_moved_file_keeps_its_fields_and_gets_the_system_of_its_frame(views):
    intensity = np.arange(len(views[0]))
    files = [plain_las("a.las", views[0], wkt='PROJCS["old"]', intensity=intensity), "b.las"]
    plain_las("b.las", views[1] + MAP, wkt=SYSTEM)
    with pytest.warns(UserWarning, match="coordinate system"):
        result = align(*files, output="first.las")
    move(result, "a.las", "second.las")
    first, second = laspy.read("first.las"), laspy.read("second.las")
    assert np.array_equal(first.xyz, second.xyz) and np.array_equal(second.intensity, intensity)
    assert systems_of("second.las") == [SYSTEM]

    move(result, "a.las", "own.las", crs="a.las")
    assert systems_of("own.las") == ['PROJCS["old"]']
    with pytest.warns(UserWarning, match="no coordinate system"):
        move(dataclasses.replace(result, crs=""), "a.las", "third.las")
    assert systems_of("third.las") == []


def test_a_join_gives_the_system_of_the_scan_whose_frame_it_has(views):
    result = join([plain_las("a.las", views[0]), plain_las("b.las", views[1] + MAP, wkt=SYSTEM)])
    move(result, "a.las", "moved.las")
    pose = result.scans[0].transform
    assert np.allclose(laspy.read("moved.las").xyz, views[0] @ pose[:3, :3].T + pose[:3, 3], rtol=0, atol=0.002)
    assert systems_of("moved.las") == [SYSTEM]


def test_each_scan_of_an_e57_file_gets_its_own_transform(views):
    with pye57.E57("site.e57", mode="w") as file:
        for points in views:
            file.write_scan_raw({f"cartesian{axis}": points[:, at].copy() for at, axis in enumerate("XYZ")})
    move(join("site.e57", output="first.ply"), "site.e57", "second.ply")
    assert np.array_equal(read("first.ply"), read("second.ply"))
