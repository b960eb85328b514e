"""Scans in random mixes of formats and fields are merged, and other packages read every value back."""

import warnings
from pathlib import Path

import laspy
import numpy as np
import plyfile
import pye57
import pytest
from pypcd4 import PointCloud

from pcl_concave import join, read

COLOURS, NORMALS = ("red", "green", "blue"), ("nx", "ny", "nz")
MAP = np.array([690_000, 5_400_000, 300])


@pytest.fixture(scope="module")
def views(samples):
    return [read(samples / f"tour/view_{at}.xyz")[::4] for at in (1, 2, 3)]


def write_las(path, points, random):
    """Each writer returns what its file means: colours from 0 to 1, and all else by lower-case names."""
    point_format, count = int(random.choice([0, 1, 2, 3, 6, 7, 8])), len(points)
    is_new = point_format >= 6
    header = laspy.LasHeader(point_format=point_format, version="1.4" if is_new else "1.2")
    header.scales = [random.choice([1e-3, 1e-4])] * 3
    step, shift = random.choice([0.5, 0.01, 0.001]), random.choice([0, 100.0])
    extras = [
        laspy.ExtraBytesParams("Reflectance", "i2", scales=[step], offsets=[shift]),
        laspy.ExtraBytesParams("quality", random.choice(["u1", "i4", "f4"])),
        laspy.ExtraBytesParams("spread", "3i2", scales=[step, 0.25, 2], offsets=[0, shift, 1]),
    ]
    header.add_extra_dims([extra for extra in extras if random.random() < 0.6])
    las = laspy.LasData(header)
    las.xyz = points
    names = set(las.point_format.dimension_names)
    limits = {"classification": 256 if is_new else 7, "return_number": 16 if is_new else 8, "intensity": 65536}
    limits |= {"point_source_id": 65536, "nir": 65536, "gps_time": 600_000, "quality": 200} | dict.fromkeys(
        COLOURS, 65536
    )
    meaning = {name: random.integers(1, limit, count) for name, limit in limits.items() if name in names}
    for name, values in meaning.items():
        las[name] = values
    meaning |= {name: meaning[name] / 65535 for name in COLOURS if name in names}
    for name in {"Reflectance", "spread"} & names:
        las.points.array[name] = random.integers(-3000, 3000, las.points.array[name].shape)
    las.write(path)
    meaning |= {"reflectance": np.array(las["Reflectance"])} if "Reflectance" in names else {}
    meaning |= {f"spread_{at}": np.array(las["spread"])[:, at] for at in range(3) if "spread" in names}
    return meaning | dict(zip("xyz", las.xyz.T, strict=True))


def plain_fields(points, random):
    count = len(points)
    directions = random.normal(size=(3, count))
    choices = [
        dict(zip(COLOURS, random.integers(0, 256, (3, count), np.uint8), strict=True)),
        dict(zip(NORMALS, np.float32(directions / np.linalg.norm(directions, axis=0)), strict=True)),
        {"intensity": np.float32(random.integers(0, 4096, count) / 8)},
        {"quality": random.integers(-100, 100, count).astype(random.choice(["i1", "i4", "f8"]))},
        {"classification": random.integers(0, 256, count, np.uint8)},
    ]
    fields = dict(zip("xyz", np.float32(points.T), strict=True))
    return fields | {name: values for choice in choices if random.random() < 0.6 for name, values in choice.items()}


def meaning_of(fields):
    return fields | {name: fields[name] / 255 for name in COLOURS if name in fields}


def write_ply(path, points, random):
    fields = plain_fields(points, random)
    plyfile.PlyData(
        [plyfile.PlyElement.describe(np.rec.fromarrays(fields.values(), names=list(fields)), "vertex")]
    ).write(path)
    return meaning_of(fields)


def write_csv(path, points, random):
    fields = plain_fields(points, random)
    np.savetxt(path, np.column_stack(list(fields.values())), "%.17g", ",", header=",".join(fields).upper(), comments="")
    return meaning_of(fields)


def write_pcd(path, points, random):
    fields = plain_fields(points, random)
    stored = {f"normal_{name[1]}" if name in NORMALS else name: values for name, values in fields.items()}
    if "red" in fields:
        red, green, blue = (np.uint32(stored.pop(name)) for name in COLOURS)
        stored["rgb"] = (red << 16 | green << 8 | blue).view(random.choice(["u4", "f4"]))
    PointCloud.from_points(list(stored.values()), list(stored), [values.dtype for values in stored.values()]).save(path)
    return meaning_of(fields)


def read_e57(path):
    libe57 = pye57.libe57
    with pye57.E57(path) as file:
        header, buffers = file.get_header(0), libe57.VectorSourceDestBuffer()
        columns = {name: np.empty(header.point_count) for name in header.point_fields}
        for name, values in columns.items():
            buffers.append(libe57.SourceDestBuffer(file.image_file, name, values, len(values), True, True))
        reader = header.points.reader(buffers)
        reader.read()
        reader.close()
    for prefix, instead in {"cartesian": "", "color": "", "concave:": "", "nor:normal": "n"}.items():
        columns = {name.replace(prefix, instead): values for name, values in columns.items()}
    return columns


def read_pcd(path):
    data = PointCloud.from_path(path).pc_data
    columns = {name.replace("normal_", "n").replace("__000", "_"): data[name] for name in data.dtype.names}
    if "rgb" in columns:
        columns |= {name: columns["rgb"].view("u4") >> 8 * (2 - at) & 255 for at, name in enumerate(COLOURS)}
    return columns


def read_las(path):
    las = laspy.read(path)
    columns = {name: np.array(las[name]) for name in las.point_format.dimension_names if name not in "XYZ"}
    columns |= {f"spread_{at}": values for at, values in enumerate(columns.pop("spread", np.zeros(0)).T)}
    return columns | dict(zip("xyz", las.xyz.T, strict=True))


def by_name(records):
    return {name: records[name] for name in records.dtype.names}


WRITERS = {"las": write_las, "ply": write_ply, "csv": write_csv, "pcd": write_pcd}
READERS = {
    "las": read_las,
    "ply": lambda path: by_name(plyfile.PlyData.read(path)["vertex"].data),
    "csv": lambda path: by_name(np.genfromtxt(path, delimiter=",", names=True)),
    "pcd": read_pcd,
    "e57": read_e57,
}


@pytest.mark.parametrize("seed", range(40))
def test_every_value_keeps_its_meaning(views, seed):
    random = np.random.default_rng(seed)
    output = list(READERS)[seed % len(READERS)]
    kinds = random.choice(["las"] if seed % 4 == 0 else list(WRITERS), len(views))
    paths = [f"scan{at}.{kind}" for at, kind in enumerate(kinds)]
    meanings = [WRITERS[kind](path, points, random) for kind, path, points in zip(kinds, paths, views, strict=True)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        result = join(paths, output=f"model.{output}", ignore_colour=True)
    assert result.groups == 1

    model = {name.lower(): values for name, values in READERS[output](f"model.{output}").items()}
    model |= {name.removesuffix("_exact"): values for name, values in model.items() if name.endswith("_exact")}
    for name in set(COLOURS) & set(model):
        model[name] = model[name] / (65535 if model[name].max() > 255 else 255)
    for at, (meaning, scan) in enumerate(zip(meanings, result.scans, strict=True)):
        for names, shift, tolerance in (("xyz", scan.transform[:3, 3], 5.1e-4), (NORMALS, 0, 1e-6)):
            if names[0] in meaning:
                moved = np.column_stack([meaning.pop(name) for name in names]) @ scan.transform[:3, :3].T + shift
                found = np.column_stack([model[name][model["scan"] == at] for name in names])
                np.testing.assert_allclose(found, moved, rtol=0, atol=tolerance)
        for name, values in meaning.items():
            np.testing.assert_allclose(
                model[name][model["scan"] == at], values, 1e-7, 1e-9, err_msg=f"{name} of {paths[at]}"
            )


def plain_las(path, points, step=0.001, clock=0, wkt=None, **fields):
    header = laspy.LasHeader(point_format=6, version="1.4")
    header.scales, header.offsets, header.global_encoding.gps_time_type = [step] * 3, points.mean(axis=0).round(), clock
    header.vlrs.extend([laspy.vlrs.known.WktCoordinateSystemVlr(wkt)] if wkt else [])
    las = laspy.LasData(header)
    las.xyz = points
    for name, value in fields.items():
        las[name] = np.full(len(points), value)
    las.write(path)
    return path


def test_the_finest_step_is_kept_and_two_clocks_stay_apart(views):
    join(
        [plain_las("a.las", views[0], 0.01, gps_time=4e5), plain_las("b.las", views[1], 1e-4, 1, gps_time=3e8)],
        output="model.las",
    )
    model = laspy.read("model.las")
    assert model.header.scales.max() <= 1e-4 and model.header.global_encoding.gps_time_type == 1
    assert [*model["gps_week_time"][[0, -1]], *model.gps_time[[0, -1]]] == [4e5, 0, 0, 3e8]


@pytest.mark.parametrize("output", ["model.las", "moved"])
def test_the_georeferenced_scan_gives_the_frame_and_the_system(views, output):
    result = join(
        [plain_las("a.las", views[0]), plain_las("b.las", views[1] + MAP, wkt='PROJCS["the map"]')], output=output
    )
    model = laspy.read(Path(output) / "a.las" if output == "moved" else output)
    assert [scan.frame for scan in result.scans] == [1, 1]
    assert (
        np.abs(model.xyz - MAP).max() < 100
        and model.vlrs.get("WktCoordinateSystemVlr")[0].string == 'PROJCS["the map"]'
    )
