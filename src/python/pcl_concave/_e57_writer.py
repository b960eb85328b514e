"""A cloud as an E57 file of one scan."""

import hashlib
import re
import tempfile
import uuid
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pcl_concave._codecs import AXES, POINTS_AT_ONCE, blaming, package

_COLOURS = {"red": "colorRed", "green": "colorGreen", "blue": "colorBlue"}
_INDICES = {"row": "rowIndex", "column": "columnIndex"}
_STANDARD = {axis: f"cartesian{axis.upper()}" for axis in AXES} | {
    f"n{axis}": f"nor:normal{axis.upper()}" for axis in AXES
}
_STANDARD |= {name: name for name in ("intensity", "timeStamp", "returnIndex", "returnCount")}
# Fields that the standard has no name for go under a prefix of this project's.
_EXTENSIONS = {
    "": "http://www.astm.org/COMMIT/E57/2010-e57-v1.0",
    "nor": "http://www.libe57.org/E57_NOR_surface_normals.txt",
    "concave": "urn:pcl-concave:e57-fields",
}
_NO_POSITION = 2

_Columns = dict[str, NDArray[Any]]


def _with_e57_names(points: NDArray[Any]) -> _Columns:
    columns: _Columns = {}
    for name in points.dtype.names or ():
        counts = points[name].dtype.kind != "f" and points[name].min(initial=0) >= 0
        own = (_STANDARD | (_COLOURS | _INDICES if counts else {})).get(name)
        own = own or "concave:" + re.sub(r"^(?=[^A-Za-z_])|[^\w.-]", "_", name, flags=re.ASCII)
        while own in columns:
            own += "_"
        columns[own] = points[name]
    return columns


class _Writer:
    def __init__(self, libe57: Any, file: Any) -> None:
        self._libe57, self._file = libe57, file

    def node(self, value: Any) -> Any:
        """A dictionary becomes a structure."""
        if not isinstance(value, dict):
            kinds = {str: self._libe57.StringNode, int: self._libe57.IntegerNode, float: self._libe57.FloatNode}
            return kinds[type(value)](self._file, value) if type(value) in kinds else value
        structure = self._libe57.StructureNode(self._file)
        for name, child in value.items():
            structure.set(name, self.node(child))
        return structure

    def vector(self) -> Any:
        return self._libe57.VectorNode(self._file, True)

    def points_like(self, columns: _Columns) -> Any:
        prototype = self.node({name: self._field_for(values) for name, values in columns.items()})
        return self._libe57.CompressedVectorNode(self._file, prototype, self.vector())

    def fill(self, points: Any, columns: _Columns) -> None:
        count = len(columns["cartesianX"])
        piece = np.empty((len(columns), max(1, min(count, POINTS_AT_ONCE))))
        buffers = self._libe57.VectorSourceDestBuffer()
        for name, row in zip(columns, piece, strict=True):
            buffers.append(self._libe57.SourceDestBuffer(self._file, name, row, len(row), True, True))
        writer = points.writer(buffers)
        for first in range(0, count, POINTS_AT_ONCE):
            size = min(POINTS_AT_ONCE, count - first)
            for row, values in zip(piece, columns.values(), strict=True):
                row[:size] = values[first : first + size]
            writer.write(size)
        writer.close()

    def _field_for(self, values: NDArray[Any]) -> Any:
        if values.dtype.kind != "f":
            return self._libe57.IntegerNode(self._file, 0, int(values.min(initial=0)), int(values.max(initial=1)))
        # The library refuses infinities as single floats.
        is_single = values.itemsize == 4 and not np.isinf(values).any()
        most = float(np.finfo(np.float32 if is_single else np.float64).max)
        precision = self._libe57.E57_SINGLE if is_single else self._libe57.E57_DOUBLE
        return self._libe57.FloatNode(self._file, 0.0, precision, -most, most)


def _limits(columns: _Columns, labels: dict[str, str]) -> dict[str, float]:
    limits: dict[str, float] = {}
    for name, label in labels.items():
        finite = columns[name][np.isfinite(columns[name])]
        ends = (finite.min(), finite.max()) if len(finite) else (0, 0)
        limits |= {f"{label}Minimum": float(ends[0]), f"{label}Maximum": float(ends[1])}
    return limits


def _description(columns: _Columns, viewpoint: list[float]) -> dict[str, Any]:
    scan: dict[str, Any] = {
        "pose": {
            "rotation": {"w": 1.0, "x": 0.0, "y": 0.0, "z": 0.0},
            "translation": dict(zip(AXES, viewpoint, strict=True)),
        },
        "cartesianBounds": _limits(columns, {_STANDARD[axis]: axis for axis in AXES}),
    }
    if "intensity" in columns:
        scan["intensityLimits"] = _limits(columns, {"intensity": "intensity"})
    for channel in _COLOURS.values():
        if channel in columns:
            full = int(np.iinfo(columns[channel].dtype).max)
            scan.setdefault("colorLimits", {}).update({f"{channel}Minimum": 0, f"{channel}Maximum": full})
    return scan


def write(records: bytes, fields: list[tuple[str, str]], viewpoint: list[float], wkt: str) -> bytes:
    """The records have these NumPy fields. The scan's pose puts its origin at the viewpoint."""
    libe57 = package("pye57", "E57").libe57
    columns = _with_e57_names(np.frombuffer(records, fields))
    axes = [_STANDARD[axis] for axis in AXES]
    for name, origin in zip(axes, viewpoint, strict=True):
        columns[name] = columns[name].astype(float) - origin if origin else columns[name]
    description = _description(columns, viewpoint)
    if not (placed := np.isfinite([columns[name] for name in axes]).all(axis=0)).all():
        columns |= {name: np.where(placed, columns[name], 0) for name in axes}
        columns["cartesianInvalidState"] = np.where(placed, 0, _NO_POSITION)
    # The same cloud gives the same file.
    guid = uuid.UUID(bytes=hashlib.sha256(records + repr(viewpoint).encode()).digest()[:16])

    with tempfile.TemporaryDirectory() as folder, blaming("it cannot be written as E57"):
        path = Path(folder) / "cloud.e57"
        file = libe57.ImageFile(str(path), "w")
        for prefix, address in _EXTENSIONS.items():
            file.extensionsAdd(prefix, address)
        writer = _Writer(libe57, file)
        scans, points = writer.vector(), writer.points_like(columns)
        root = {
            "formatName": "ASTM E57 3D Imaging Data File",
            "guid": f"{{{guid}}}",
            "versionMajor": 1,
            "versionMinor": 0,
        }
        for name, value in (root | {"coordinateMetadata": wkt, "data3D": scans, "images2D": writer.vector()}).items():
            file.root().set(name, writer.node(value))
        scans.append(writer.node({"guid": f"{{{uuid.uuid5(guid, 'scan')}}}", **description, "points": points}))
        writer.fill(points, columns)
        file.close()
        return path.read_bytes()
