"""The formats that other packages read for us, written by packages or by hand to their specifications."""

import sys
from pathlib import Path

import numpy as np
import plyfile
import pye57
import pytest
import rasterio
import trimesh
from conftest import PROGRAM, run
from PIL import Image

from pcl_concave import align, read

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
GRID = "ncols 3\nnrows 2\nxllcorner 690000\nyllcorner 5400000\ncellsize 2\nNODATA_value -9999\n1.001 -9999 3\n4 5 6\n"
GRID_POINTS = np.array([[1, 3, 1.001], [5, 3, 3], [1, 1, 4], [3, 1, 5], [5, 1, 6]]) + np.array([690_000, 5_400_000, 0])
VTK = """# vtk DataFile Version 3.0
a pyramid
ASCII
DATASET POLYDATA
POINTS 5 double
9 9 9  0 0 0  1 0 0  0 2 0  0 0 3
POLYGONS 4 16
3 1 3 2  3 1 2 4  3 2 3 4  3 3 1 4
POINT_DATA 5
SCALARS heat int
LOOKUP_TABLE default
5 6 7 8 9
"""


def test_numpy_arrays_in_each_shape(scans):
    points = scans[0][:600]
    records = np.rec.fromarrays([points[:, 2], *points.T], names=["heat", "X", "Y", "Z"])
    for array in (points, points.T, points.reshape(20, 30, 3), np.c_[points, points], points.astype(">f8"), records):
        np.save("a.npy", array)
        np.testing.assert_array_equal(read("a.npy"), points)
    for array, cause in (
        (np.zeros((40, 40)), "shape"),
        (np.array([{}]), "objects"),
        (np.zeros((9, 3), complex), "real"),
    ):
        np.save("a.npy", array)
        with pytest.raises(ValueError, match=cause):
            read("a.npy")


def test_gltf_nodes_are_put_in_their_places():
    scene, box = trimesh.Scene(), trimesh.creation.box([1, 2, 3])
    for at in (1, 2):
        scene.add_geometry(box, f"box {at}", transform=trimesh.transformations.translation_matrix([10 * at, 0, 0]))
    scene.export("a.glb")
    np.testing.assert_allclose(read("a.glb"), np.vstack([box.vertices + np.array([10 * at, 0, 0]) for at in (1, 2)]))
    align("a.glb", "a.glb", output="a.ply")
    assert trimesh.load("a.ply").volume == pytest.approx(12)


def test_vtk_keeps_points_faces_and_fields():
    Path("a.vtk").write_text(VTK)
    align("a.vtk", "a.vtk", output="a.ply")
    assert list(plyfile.PlyData.read("a.ply")["vertex"]["heat"]) == [5, 6, 7, 8, 9]
    assert trimesh.load("a.ply").volume == pytest.approx(1)
    Path("a.vtk").write_text(VTK[: VTK.index("0 2 0")])
    with pytest.raises(ValueError, match="cut off"):
        read("a.vtk")


def test_rasters_give_the_centres_of_their_cells_that_have_a_height():
    Path("a.asc").write_text(GRID)
    np.testing.assert_array_equal(read("a.asc"), GRID_POINTS)
    layout = {"width": 3, "height": 2, "dtype": "int16", "transform": rasterio.Affine(2, 0, 690_000, 0, -2, 5_400_004)}
    with rasterio.open("a.tif", "w", count=1, nodata=-1, crs="EPSG:25832", **layout) as raster:
        raster.write(np.array([[1001, -1, 3000], [4000, 5000, 6000]]), 1)
        raster.scales = [0.001]
    np.testing.assert_allclose(read("a.tif"), GRID_POINTS, rtol=0, atol=1e-9)
    align("a.asc", "a.tif", output="a.las")
    assert b"UTM zone 32N" in Path("a.las").read_bytes()
    rasterio.open("photo.tif", "w", count=3, **layout).close()
    with pytest.raises(ValueError, match="3 bands"):
        read("photo.tif")


def test_a_ros_map_gives_its_occupied_cells():
    Image.fromarray(np.array([[0, 254, 205], [254, 254, 0]], np.uint8)).save("map.pgm")
    Path("map.yaml").write_text(f"image: map.pgm\nresolution: 2\norigin: [10, 20, {np.pi / 2}]\nnegate: 0\n")
    np.testing.assert_allclose(read("map.yaml"), [[9, 25, 0], [7, 21, 0]])
    with pytest.raises(ValueError, match=r"\.yaml"):
        read("map.pgm")


def test_the_extra_that_is_needed_is_named(monkeypatch):
    Path("a.asc").write_text(GRID)
    assert "pcl-concave[all]" in run(PROGRAM, "a.asc", "a.asc").stderr
    monkeypatch.setitem(sys.modules, "rasterio", None)
    with pytest.raises(ValueError, match=r"pcl-concave\[all\]"):
        read("a.asc")


def test_e57_is_written_with_its_scanner_colours_and_gaps(scans):
    points = np.vstack([scans[0], np.full(3, np.nan)])
    vertices = np.rec.fromarrays([*points.T, *np.full((3, len(points)), 200, np.uint8)], names="x,y,z,red,green,blue")
    camera = np.rec.fromarrays([[1.0], [2.0], [3.0]], names="view_px,view_py,view_pz")
    plyfile.PlyData(
        [plyfile.PlyElement.describe(vertices, "vertex"), plyfile.PlyElement.describe(camera, "camera")]
    ).write("a.ply")
    result = align("a.ply", scans[1], output="a.e57")
    with pye57.E57("a.e57") as file:
        scan, position = file.read_scan(0, colors=True), file.get_header(0).translation
    np.testing.assert_allclose(
        np.column_stack([scan[f"cartesian{axis}"] for axis in "XYZ"]), result.apply(scans[0]), atol=1e-6
    )
    np.testing.assert_allclose([position], result.apply([[1, 2, 3]]))
    assert set(scan["colorGreen"]) == {200}
