"""The scans of an E57 file, as the PLY that the native parser reads."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from pcl_concave._arrays import Floats
from pcl_concave._codecs import AXES, POINTS_AT_ONCE, Converted, as_ply, blaming, package, stacked

_NORMALS = ("nx", "ny", "nz")
_COLOURS = {"colorRed": "red", "colorGreen": "green", "colorBlue": "blue"}
# Other fields keep their names.
_NAMES = _COLOURS | {"rowIndex": "row", "columnIndex": "column", "normalX": "nx", "normalY": "ny", "normalZ": "nz"}
_SYSTEMS = {"cartesian": ("X", "Y", "Z"), "spherical": ("Range", "Azimuth", "Elevation")}
_FULL_BYTE, _FULL_WORD = 255, 65535


class _Scan:
    """The valid points of one scan, in the file's frame."""

    def __init__(self, file: Any, index: int) -> None:
        header = file.get_header(index)
        nodes = _fields_of(header)
        numbers = {name: node for name, node in nodes.items() if hasattr(node, "maximum")}
        self.not_kept = [f"the field '{name}'" for name in nodes if name not in numbers]
        values = dict(zip(numbers, _read_fields(file, header, list(numbers)), strict=True))
        system = "cartesian" if "cartesianX" in values else "spherical"
        if (state := values.get(f"{system}InvalidState")) is not None:
            values = {name: column[state == 0] for name, column in values.items()}

        rotation, self.position = _pose_of(header)
        self.columns = dict(zip(AXES, rotation @ _points_in(system, values) + self.position[:, None], strict=True))
        for name, column in values.items():
            if not name.startswith(tuple(_SYSTEMS)):
                self.columns[self._free_name(name)] = column
        if set(_NORMALS) <= set(self.columns):
            self.columns.update(zip(_NORMALS, rotation @ [self.columns[name] for name in _NORMALS], strict=True))
        #: The value of full brightness in each channel. E57 lets every scan choose its own.
        self.full = {
            _COLOURS[name]: _full_brightness(header, name, values[name]) for name in _COLOURS if name in values
        }

    def _free_name(self, field: str) -> str:
        """Fields of an extension have its prefix, as in nor:normalX."""
        bare = field.rpartition(":")[2]
        name = _NAMES.get(bare, bare)
        return field.replace(":", "_") if name in self.columns else name


def _fields_of(header: Any) -> dict[str, Any]:
    prototype = package("pye57", "E57").libe57.StructureNode(header.points.prototype())
    return {name: prototype[name] for name in header.point_fields}


def _read_fields(file: Any, header: Any, names: list[str]) -> Floats:
    """A row for each field."""
    libe57 = package("pye57", "E57").libe57
    piece = np.empty((len(names), min(header.point_count, POINTS_AT_ONCE)))
    buffers = libe57.VectorSourceDestBuffer()
    for name, row in zip(names, piece, strict=True):
        buffers.append(libe57.SourceDestBuffer(file.image_file, name, row, len(row), True, True))
    reader = header.points.reader(buffers)
    try:
        values = np.hstack([piece[:, :0], *(piece[:, :count].copy() for count in iter(reader.read, 0))])
    finally:
        reader.close()
    if values.shape[1] != header.point_count:
        raise ValueError(f"a scan promises {header.point_count} points, and holds {values.shape[1]}")
    return values


def _points_in(system: str, values: dict[str, Floats]) -> Floats:
    given = np.array([values[system + axis] for axis in _SYSTEMS[system]])
    if system == "cartesian":
        return given
    distance, azimuth, elevation = given
    level = distance * np.cos(elevation)
    return np.array([level * np.cos(azimuth), level * np.sin(azimuth), distance * np.sin(elevation)])


def _pose_of(header: Any) -> tuple[Floats, Floats]:
    def part(name: str, defaults: dict[str, float]) -> Floats:
        # By name, since the parts may come in any order.
        if not (header.has_pose() and header.node["pose"].isDefined(name)):
            return np.array(list(defaults.values()), np.float64)
        return np.array([header.node["pose"][name][key].value() for key in defaults], np.float64)

    quaternion = part("rotation", {"w": 1, "x": 0, "y": 0, "z": 0})
    quaternion /= np.linalg.norm(quaternion)
    cross = np.cross(np.eye(3), quaternion[1:])
    return np.eye(3) + 2 * cross @ (quaternion[0] * np.eye(3) + cross), part("translation", {"x": 0, "y": 0, "z": 0})


def _full_brightness(header: Any, channel: str, values: Floats) -> float:
    """What the scan states, if its values keep to that. Otherwise the first usual range that holds them."""
    ranges = [1, _FULL_BYTE, _FULL_WORD]
    if header.node.isDefined("colorLimits") and header.node["colorLimits"].isDefined(f"{channel}Maximum"):
        limit = header.node["colorLimits"][f"{channel}Maximum"]
        ranges.insert(0, limit.scaledValue() if hasattr(limit, "scaledValue") else limit.value())
    brightest = values.max(initial=0)
    return float(next((full for full in ranges if brightest <= full and full > 0), _FULL_WORD))


def _share_colour_range(scans: list[_Scan]) -> None:
    """Bytes if all scans have those, and otherwise 16 bits."""
    shared = _FULL_BYTE if all(full == _FULL_BYTE for scan in scans for full in scan.full.values()) else _FULL_WORD
    for scan in scans:
        for channel, full in scan.full.items():
            scan.columns[channel] = scan.columns[channel] * shared / full


def _as_ply(scans: list[_Scan]) -> bytes:
    columns = stacked([scan.columns for scan in scans])
    for name in {"row", "column", "scan"} & set(columns):
        if np.array_equal(whole := np.nan_to_num(columns[name]).astype(np.int32), columns[name]):
            columns[name] = whole
    # Scans from several places have no one viewpoint.
    positions = {tuple(scan.position) for scan in scans}
    return as_ply(columns, viewpoint=positions.pop() if len(positions) == 1 else None)


@contextmanager
def _opened(path: bytes) -> Iterator[Any]:
    pye57 = package("pye57", "E57")
    # libE57Format takes names as UTF-8 only, and this one always is.
    with (
        open(path, "rb") as stream,
        blaming("the E57 file is damaged or cut off"),
        pye57.E57(f"/proc/self/fd/{stream.fileno()}") as file,
    ):
        yield file


def count_scans(path: bytes) -> int:
    with _opened(path) as file:
        return int(file.scan_count)


def read_scans(path: bytes, chosen: int | None) -> Converted:
    """One scan, or all of them."""
    with _opened(path) as file:
        wanted = range(file.scan_count) if chosen is None else [chosen]
        scans = {index: _Scan(file, index) for index in wanted if file.get_header(index).point_count > 0}
        root = file.root
        system = root["coordinateMetadata"].value().strip() if root.isDefined("coordinateMetadata") else ""
        has_images = root.isDefined("images2D") and len(root["images2D"]) > 0
    not_kept = sorted({part for scan in scans.values() for part in scan.not_kept}) + ["the images"] * has_images
    is_wkt = system.endswith("]")
    if system and not is_wkt:
        not_kept.append("the coordinate system")
    for index, scan in scans.items():
        if len(scans) > 1 and "row" in scan.columns:  # Each scan counts its own rows and columns.
            scan.columns["scan"] = np.full(len(scan.columns["row"]), index)
    _share_colour_range(list(scans.values()))
    return Converted(_as_ply(list(scans.values())), system if is_wkt else "", not_kept)
