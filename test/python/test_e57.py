"""What E57 holds besides its points."""

import warnings

import laspy
import numpy as np
import pye57
import pytest
from pye57 import libe57

from pcl_concave import align

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
UTM = 'PROJCS["UTM 32",UNIT["metre",1]]'


def structure(file, **numbers):
    node = libe57.StructureNode(file)
    for name, value in numbers.items():
        node.set(name, libe57.FloatNode(file, float(value)))
    return node


def write_scan(root, fields, full=None):
    """The scanner is turned a quarter about z. `full` is the colour of full brightness."""
    file = root.destImageFile()
    scan, pose = libe57.StructureNode(file), libe57.StructureNode(file)
    pose.set("rotation", structure(file, w=0.5**0.5, x=0, y=0, z=0.5**0.5))
    scan.set("pose", pose)
    if full:
        scan.set("colorLimits", structure(file, **{f"color{name}Maximum": full for name in ("Red", "Green", "Blue")}))
    prototype = structure(file, **dict.fromkeys(fields, 0))
    points = libe57.CompressedVectorNode(file, prototype, libe57.VectorNode(file, True))
    scan.set("points", points)
    root["data3D"].append(scan)
    columns = np.array(np.broadcast_arrays(*fields.values()), float)
    buffers = libe57.VectorSourceDestBuffer()
    for name, column in zip(fields, columns, strict=True):
        buffers.append(libe57.SourceDestBuffer(file, name, column, len(column), True, True))
    writer = points.writer(buffers)
    writer.write(columns.shape[1])
    writer.close()


def write_e57(path, scans, system="", image=False):
    file = libe57.ImageFile(path, "w")
    file.extensionsAdd("", libe57.E57_V1_0_URI)
    file.extensionsAdd("nor", "http://www.libe57.org/E57_NOR_surface_normals.txt")
    root = file.root()
    root.set("coordinateMetadata", libe57.StringNode(file, system))
    for name in ("data3D", "images2D"):
        root.set(name, libe57.VectorNode(file, True))
    if image:
        root["images2D"].append(libe57.StructureNode(file))
    for scan in scans:
        write_scan(root, *scan)
    file.close()
    with pye57.E57(path) as written:
        assert written.scan_count == len(scans)


def seen(points):
    """The fields that put the points where they are, from that scanner."""
    return {"cartesianX": points[:, 1], "cartesianY": -points[:, 0], "cartesianZ": points[:, 2]}


def test_normals_are_turned_and_other_fields_are_kept(scans):
    count = len(scans[0])
    rows, columns = np.divmod(np.arange(count), 100)
    valid = columns != 7
    fields = seen(scans[0]) | {"nor:normalX": 0.6, "nor:normalY": 0, "nor:normalZ": 0.8, "timeStamp": rows + 1e9}
    fields |= {"rowIndex": rows, "columnIndex": columns, "cartesianInvalidState": 2 * ~valid}
    halves = [{name: np.broadcast_to(each, count)[first::2] for name, each in fields.items()} for first in (0, 1)]
    write_e57("a.e57", [[half] for half in halves])
    result = align("a.e57", scans[1], output="moved.csv")
    moved = np.sort(np.genfromtxt("moved.csv", delimiter=",", names=True), order=["row", "column"])

    assert set(moved.dtype.names) == {"x", "y", "z", "nx", "ny", "nz", "timeStamp", "row", "column", "scan"}
    np.testing.assert_allclose(moved[["x", "y", "z"]].tolist(), result.apply(scans[0][valid]), atol=1e-9)
    np.testing.assert_allclose(
        moved[["nx", "ny", "nz"]].tolist() - result.transform[:3, :3] @ [0, 0.6, 0.8], 0, atol=1e-9
    )
    for name, values in {"row": rows, "column": columns, "scan": columns % 2, "timeStamp": rows + 1e9}.items():
        np.testing.assert_array_equal(moved[name], values[valid], name)


def test_scans_of_different_colour_depths_get_one(scans):
    def painted(part, full):
        return seen(scans[0][part::4]) | {"colorRed": full, "colorGreen": full / 5, "colorBlue": 0}

    stated = [(painted(part, full), full) for part, full in enumerate([255, 4095, 65535])]
    write_e57("a.e57", [*stated, (painted(3, 1.0), None)])
    align("a.e57", scans[1], output="moved.las")
    moved = laspy.read("moved.las")
    assert set(zip(moved.red, moved.green, moved.blue, strict=True)) == {(65535, 51 * 257, 0)}


def test_the_coordinate_system_is_taken_and_compared(scans):
    write_e57("target.e57", [[seen(scans[1])]], UTM)
    align(scans[0], "target.e57", output="moved.las")
    assert laspy.read("moved.las").vlrs.get("WktCoordinateSystemVlr")[0].string == UTM
    write_e57("source.e57", [[seen(scans[0])]], UTM.replace("32", "33"))
    with pytest.warns(UserWarning, match="different coordinate systems"):
        align("source.e57", "target.e57")


def test_metres_beside_a_geographic_system_are_not_degrees(scans):
    write_e57("a.e57", [[seen(scans[0])]], 'GEOGCS["WGS 84",UNIT["degree",0.017]]')
    assert align("a.e57", scans[1]).converged


def test_what_is_lost_is_named(scans):
    write_e57("a.e57", [[seen(scans[0])]], "the site's grid", image=True)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        align("a.e57", scans[1], output="moved.ply")
    lost = {str(each.message).removeprefix("moved.ply: it lacks ") for each in caught}
    assert lost == {"the images", "the coordinate system"}
