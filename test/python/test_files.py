"""Files that other packages write, and ours as they read them."""

import os
import struct
import sys
from pathlib import Path

import laspy
import numpy as np
import open3d
import pye57
import pytest
import trimesh
from conftest import COMMAND, PROGRAM, report_of, run

from pcl_concave import align, read, signed_distances

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
MAP = np.array([690_000, 5_400_000, 300])


def wkt(name):
    return laspy.vlrs.known.WktCoordinateSystemVlr(f'PROJCS["{name}"]')


def geo_keys(model):
    return laspy.VLR("LASF_Projection", 34735, "", struct.pack("<8H", 1, 1, 0, 1, 1024, 0, 1, model))


def write_las(path, points, version="1.4", point_format=6, records=(), step=0.001, channels=1):
    """Every attribute gets random values."""
    header = laspy.LasHeader(version=version, point_format=point_format)
    header.add_extra_dims(
        [laspy.ExtraBytesParams("width", "u2", scales=[0.5], offsets=[10]), laspy.ExtraBytesParams("stamp", "u8")]
    )
    header.scales, header.offsets = [step] * 3, points.min(axis=0).round()
    header.vlrs.extend([laspy.VLR("survey", 7, "notes", b"kept"), *records])
    las = laspy.LasData(header)
    las.xyz = points
    random = np.random.default_rng(1)
    for name, (kind, _) in las.points.array.dtype.fields.items():
        if name not in "XYZ":
            las.points.array[name] = random.integers(0, 250, len(points)).astype(kind)
    if point_format >= 6:
        las.scanner_channel = random.integers(0, channels, len(points))
    if version == "1.4":
        las.evlrs = laspy.vlrs.vlrlist.VLRList([laspy.VLR("survey", 8, "more", b"x" * 70_000)])
    las.write(path)
    return laspy.read(path)


def records_of(las):
    return {
        (record.user_id, record.record_id): record.record_data_bytes() for record in [*las.vlrs, *(las.evlrs or [])]
    }


@pytest.mark.parametrize("point_format", range(11))
@pytest.mark.parametrize("name", ["las", "laz"])
def test_las_keeps_every_attribute_and_takes_the_targets_system(scans, point_format, name):
    version = ["1.1", "1.1", "1.2", "1.2", "1.3", "1.3"][point_format] if point_format < 6 else "1.4"
    source = write_las(
        f"a.{name}", 20 * scans[0], version, point_format, [geo_keys(1)], channels=4 if name == "las" else 1
    )
    write_las("b.las", 20 * scans[1] + MAP, records=[wkt("the map")], step=0.01)
    np.testing.assert_allclose(read(f"a.{name}"), source.xyz, rtol=0, atol=1e-9)
    result = align(f"a.{name}", "b.las", output=f"moved.{name}")
    moved = laspy.read(f"moved.{name}")

    assert result.converged and moved.point_format == source.point_format
    np.testing.assert_allclose(moved.xyz, result.apply(source.xyz), rtol=0, atol=0.000501)
    np.testing.assert_allclose([moved.header.mins, moved.header.maxs], [moved.xyz.min(0), moved.xyz.max(0)], rtol=1e-14)
    for attribute in set(source.point_format.dimension_names) - {"X", "Y", "Z", "x_t", "y_t", "z_t"}:
        np.testing.assert_array_equal(moved[attribute], source[attribute], attribute)
    if point_format in (4, 5, 9, 10):
        old, new = (np.column_stack([las.x_t, las.y_t, las.z_t]) for las in (source, moved))
        np.testing.assert_allclose(new, old @ result.transform[:3, :3].T, atol=1e-3)
    records = records_of(moved)
    assert b"the map" in records["LASF_Projection", 2112] and ("LASF_Projection", 34735) not in records
    assert moved.header.global_encoding.wkt
    assert all(records[key] == data for key, data in records_of(source).items() if key[0] == "survey")


def test_laz_is_exact_or_refused(scans):
    source = write_las("a.las", scans[0], point_format=9, channels=4)
    try:
        align("a.las", scans[1], output="moved.laz")
    except ValueError as error:
        assert "waveform" in str(error) and not Path("moved.laz").exists()
    else:
        np.testing.assert_array_equal(laspy.read("moved.laz").wavepacket_size, source.wavepacket_size)


def test_a_stale_system_is_dropped_and_said_so(scans):
    write_las("a.las", scans[0] + MAP, "1.2", 3, [geo_keys(1)], step=1e-4)
    with pytest.warns(UserWarning, match="no coordinate system"):
        align("a.las", scans[1], output="moved.las")
    moved = laspy.read("moved.las")
    assert str(moved.header.version) == "1.2" and ("LASF_Projection", 34735) not in records_of(moved)


def test_las_that_shrinks_gets_finer_steps(scans):
    source = write_las("mm.las", 1000 * scans[0], step=0.1)
    result = align("mm.las", scans[1], scale_range="any", output="moved.las")
    np.testing.assert_allclose(laspy.read("moved.las").xyz, result.apply(source.xyz), rtol=0, atol=0.51e-4)


def test_other_formats_become_las_and_back(scans):
    extras = np.tile([255, 51, 0, 0.25, 6, 1.5], (len(scans[0]), 1))
    np.savetxt(
        "a.csv", np.hstack([scans[0], extras]), delimiter=",", header="x,y,z,r,g,b,intensity,classification,width"
    )
    write_las("b.las", scans[1] + MAP, "1.2", 0, [geo_keys(1)])
    result = align("a.csv", "b.las", output="moved.las")
    moved = laspy.read("moved.las")
    np.testing.assert_allclose(moved.xyz, result.apply(scans[0]), rtol=0, atol=1e-7)
    names = ("red", "green", "intensity_exact", "classification", "width", "return_number")
    assert [moved[name][0] for name in names] == [65535, 51 * 257, 0.25, 6, 1.5, 1]
    assert moved.point_format.id == 3 and ("LASF_Projection", 34735) in records_of(moved)

    with pytest.warns(UserWarning, match="coordinate system"):
        align("b.las", scans[0], output="moved.csv")
    np.testing.assert_array_equal(
        np.genfromtxt("moved.csv", delimiter=",", names=True)["width"], laspy.read("b.las").width
    )


def test_degrees_get_a_warning(scans):
    write_las("flat.las", scans[0] + [8, 47, 0], "1.2", 0, [geo_keys(2)])
    with pytest.warns(UserWarning, match="flat.las: .* degrees"):
        read("flat.las")
    assert "degrees" in run(PROGRAM, "flat.las", "flat.las").stderr


def write_e57(path, points, positions):
    """One scan from each position, turned a quarter about z."""
    with pye57.E57(path, "w") as file:
        for part, position in zip(np.array_split(points, len(positions)), positions, strict=True):
            local = (part - position) @ np.array([[0, -1, 0], [1, 0, 0], [0, 0, 1]])
            data = {f"cartesian{axis}": local[:, at].copy() for at, axis in enumerate("XYZ")}
            data |= {
                f"color{name}": np.full(len(part), value, np.uint8)
                for name, value in (("Red", 255), ("Green", 51), ("Blue", 0))
            }
            file.write_scan_raw(
                data, rotation=np.array([1, 0, 0, 1]) / np.sqrt(2), translation=np.array(position, float)
            )


def test_e57_scans_are_put_in_their_poses(scans):
    write_e57("two.e57", scans[0] + MAP, [MAP, MAP + 2])
    np.testing.assert_allclose(read("two.e57"), scans[0] + MAP, rtol=0, atol=1e-6)
    write_e57("one.e57", scans[0], [[1, 2, 3]])
    result = align("one.e57", scans[1], output="moved.pcd")
    assert b"VIEWPOINT 0 0 0 1 0 0 0\n" in Path("moved.pcd").read_bytes()
    viewpoint = Path("moved.pcd").read_bytes().split(b"# SENSOR_POSE")[1].split()[:3]
    np.testing.assert_allclose([np.array(viewpoint, float)], result.apply([[1, 2, 3]]))
    np.testing.assert_allclose(open3d.io.read_point_cloud("moved.pcd").colors[0], [1, 0.2, 0])


def test_only_the_installed_command_takes_laz_and_e57(scans):
    write_las("a.laz", scans[0])
    write_e57("b.e57", scans[1], [[0, 0, 0]])
    assert report_of(COMMAND, "a.laz", "b.e57", "--output", "moved.laz")["converged"]
    assert laspy.read("moved.laz").header.are_points_compressed
    write_las("a.las", scans[0])
    for words in ("a.laz a.las", "a.las b.e57", "a.las a.las --output new.laz"):
        refused = run(PROGRAM, *words.split())
        assert refused.returncode == 2 and "pcl-concave[formats]" in refused.stderr


def test_a_missing_extra_is_named(scans, monkeypatch):
    write_las("a.laz", scans[0])
    write_las("a.las", scans[0])
    for name in ("laspy", "lazrs"):
        monkeypatch.setitem(sys.modules, name, None)
    for attempt in (lambda: read("a.laz"), lambda: align("a.las", scans[1], output="new.laz")):
        with pytest.raises(ValueError, match=r"pcl-concave\[formats\]"):
            attempt()
    assert sorted(path.name for path in Path().iterdir()) == ["a.las", "a.laz"]


def test_damaged_laz_and_e57_are_refused(scans):
    write_las("a.laz", scans[0], "1.2", 3)
    write_las("new.laz", scans[0])
    write_e57("a.e57", scans[0], [[0, 0, 0]])
    damaged = [Path(name).read_bytes()[:size] for name in ("a.laz", "new.laz", "a.e57") for size in (120, 9000, -2000)]
    laz = Path("a.laz").read_bytes()
    for data in [*damaged, laz[:107] + struct.pack("<I", 199_000_000) + laz[111:]]:
        Path("damaged").write_bytes(data)
        with pytest.raises(ValueError, match="^damaged: .*cut off"):
            read("damaged")


@pytest.mark.parametrize("source", ["a.ply", "a.pcd", "a.csv"])
@pytest.mark.parametrize("output", ["moved.ply", "moved.pcd"])
def test_open3d_reads_points_normals_and_colours(scans, source, output):
    cloud = open3d.geometry.PointCloud(open3d.utility.Vector3dVector(scans[0])).paint_uniform_color([1, 0.2, 0])
    cloud.estimate_normals()
    if source == "a.csv":
        np.savetxt(
            source, np.hstack([cloud.points, cloud.normals, cloud.colors]), delimiter=",", header="x,y,z,nx,ny,nz,r,g,b"
        )
    else:
        open3d.io.write_point_cloud(source, cloud, write_ascii=True)
    cloud.transform(align(source, scans[1], output=output).transform)
    moved = open3d.io.read_point_cloud(output)
    for part in ("points", "normals", "colors"):
        np.testing.assert_allclose(getattr(moved, part), getattr(cloud, part), atol=1e-5, err_msg=part)


@pytest.mark.parametrize("source", ["stl", "stl_ascii", "obj", "off", "ply"])
@pytest.mark.parametrize("output", ["moved.stl", "moved.obj", "moved.ply"])
def test_meshes_stay_closed(source, output):
    mesh = trimesh.creation.box([1, 2, 3])
    name = f"box.{source[:3]}"
    mesh.export(name, source)
    target = mesh.copy().apply_translation([4, 5, 6])
    align(name, target, output=output, guess=trimesh.transformations.translation_matrix([4, 5, 6]))
    moved = trimesh.load(output)
    assert moved.is_watertight and moved.volume == pytest.approx(6, 1e-5)
    np.testing.assert_allclose(moved.bounds, target.bounds, atol=1e-4)
    assert len(open3d.io.read_triangle_mesh(output).triangles) == 12


def test_distances_go_into_the_output_beside_earlier_ones(samples):
    source, target = samples / "part_scan.xyz", samples / "part.obj"
    result = align(source, target, output="first.las", distances=True)
    expected = signed_distances(source, target, result)
    assert 0 < np.median(np.abs(expected)) < 0.01
    assert np.array_equal(laspy.read("first.las")["distance"], expected)
    align("first.las", target, output="second.las", distances=True)
    second = laspy.read("second.las")
    assert np.array_equal(second["distance"], expected)
    assert np.allclose(second["distance_2"], expected, atol=0.002)
    with pytest.raises(ValueError, match="no place for distances"):
        align(target, target, output="moved.obj", distances=True)


def test_distances_follow_bytes_that_las_does_not_describe(samples):
    cloud = laspy.create(point_format=1)
    cloud.add_extra_dim(laspy.ExtraBytesParams("secret", "u2"))
    cloud.header.scales = [1e-4] * 3
    cloud.xyz = read(samples / "part_scan.xyz")
    cloud.secret = np.arange(len(cloud))
    cloud.write("described.las")
    Path("bare.las").write_bytes(Path("described.las").read_bytes().replace(b"LASF_Spec", b"Some_Firm"))
    result = align("bare.las", samples / "part.obj", output="moved.las", distances=True)
    moved = laspy.read("moved.las")
    assert np.array_equal(np.ascontiguousarray(moved["extra_bytes"]).view("<u2").ravel(), cloud.secret)
    assert np.array_equal(moved["distance"], signed_distances("bare.las", samples / "part.obj", result))


def test_laz_of_version_one_is_read_and_written(scans):
    las = laspy.create(point_format=1, file_version="1.1")
    las.xyz = scans[0]
    las.write("old.laz")
    first = bytearray(Path("old.laz").read_bytes())
    first[25] = 0
    Path("old.laz").write_bytes(first)
    assert np.allclose(read("old.laz"), scans[0], atol=0.006)
    result = align("old.laz", scans[1], output="moved.laz")
    assert np.allclose(read("moved.laz"), result.apply(scans[0]), atol=0.02)


def test_a_sound_e57_file_is_not_called_damaged(scans, monkeypatch):
    with pye57.E57("scan.e57", mode="w") as file:
        file.write_scan_raw({f"cartesian{axis}": scans[0][:, at].copy() for at, axis in enumerate("XYZ")})
    os.rename(b"scan.e57", b"caf\xe9.e57")
    assert np.allclose(read(b"caf\xe9.e57"), scans[0], atol=1e-5)

    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr(np, "hstack", exhausted)
    with pytest.raises(ValueError, match="not enough memory"):
        read(b"caf\xe9.e57")


def test_laspys_object_withholds_the_points_that_its_file_does(scans):
    las = write_las("a.las", scans[0])
    of_file, of_object = (align(cloud, scans[1], ignore_colour=True) for cloud in ("a.las", las))
    assert of_object.ignored == of_file.ignored and of_file.to_dict()["ignored"]["source"]["withheld"] > 1000
    np.testing.assert_array_equal(of_object.transform, of_file.transform)
