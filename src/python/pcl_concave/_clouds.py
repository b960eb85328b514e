"""Files, arrays and prepared clouds as the two sides of a registration."""

import os
import warnings
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from pcl_concave import _native
from pcl_concave._arrays import Floats, Geometry, geometry_of

FilePath: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]
#: A path, an N x 3 or N x 2 array, a PreparedCloud, or a cloud or mesh of Open3D or trimesh.
Cloud: TypeAlias = Any


class Columns:
    """The path of a text file, with the columns that the caller chose in it."""

    def __init__(self, path: FilePath, choice: str) -> None:
        self.path, self.choice = path, choice

    def __fspath__(self) -> bytes:
        return os.fsencode(self.path)


def with_columns(cloud: Cloud, choice: str | None) -> Cloud:
    if choice is not None and not isinstance(choice, str):
        raise ValueError(f"columns takes text such as 'E,N,H' or '2,3,4', not {choice!r}")
    return Columns(cloud, choice) if choice and is_path(cloud) else cloud


def _columns_of(path: FilePath) -> str:
    return path.choice if isinstance(path, Columns) else ""


def is_path(value: object) -> bool:
    return isinstance(value, str | bytes | os.PathLike)


def as_bytes(word: FilePath) -> bytes:
    encoded = os.fsencode(word)
    if b"\0" in encoded:
        raise ValueError(f"{word!r} has a null character")
    return encoded


def _from_geometry(name: bytes, parts: Geometry) -> _native.Input:
    faces = parts.corners, parts.sizes
    return _native.from_arrays(
        name, parts.points, parts.normals, *faces, parts.viewpoint, parts.appearance, parts.withheld
    )


def load(cloud: Cloud, role: str, to_be_written: bool = False, appearance: ArrayLike | None = None) -> _native.Input:
    """Warnings are laid on the caller of the function that calls this."""
    if appearance is not None and (is_path(cloud) or isinstance(cloud, PreparedCloud)):
        raise ValueError(f"the {role} is a file or is prepared, and so has its own appearance or none")
    if isinstance(cloud, PreparedCloud):
        return cloud._input
    if is_path(cloud):
        loaded = _native.read(as_bytes(cloud), to_be_written, _columns_of(cloud))
    else:
        loaded = _from_geometry(role.encode(), geometry_of(cloud, role, appearance))
    for warning in loaded.warnings():
        warnings.warn(warning, stacklevel=3)
    return loaded


def read(path: FilePath, columns: str | None = None) -> Floats:
    """The points of a file, or the vertices of a mesh, as an N x 3 array of doubles.

    To register a file, give `align` its path instead, which keeps its faces, normals, viewpoint and colour.
    """
    if not is_path(path):
        raise ValueError(f"expected a path, not {type(path).__name__}")
    points, doubts = _native.read_coordinates(as_bytes(path), _columns_of(with_columns(path, columns)))
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    return points


class PreparedCloud:
    """A map or model that many scans are registered against. It gives the same results, sooner.

    It holds its own copy, and any number of threads may use it at once. A pickle has only the geometry and
    the `appearance`, which is an intensity or a colour for each point of an array.
    """

    def __init__(self, cloud: Cloud, appearance: ArrayLike | None = None) -> None:
        self._input: _native.Input = load(cloud, "cloud", to_be_written=True, appearance=appearance)
        if not isinstance(cloud, PreparedCloud):
            self._input.prepare()

    def prepare_for(self, scan: Cloud) -> None:
        """Makes now what the first alignment of such a scan would, such as the index of a large map's places."""
        _native.prepare_for(self._input, load(scan, "scan"))

    def __len__(self) -> int:
        return len(self._input)

    def __repr__(self) -> str:
        return f"<PreparedCloud of {len(self):,} points>"

    def __getstate__(self) -> dict[str, Any]:
        held = self._input
        values = held.appearance()
        return {
            "name": held.name(),
            "points": np.frombuffer(held.points_to_match()).reshape(-1, 3),
            "normals": np.frombuffer(normals).reshape(-1, 3) if (normals := held.normals()) else None,
            "corners": np.frombuffer(held.corners(), np.uint32),
            "sizes": np.frombuffer(held.sizes(), np.uint32),
            "viewpoint": held.viewpoint(),
            "appearance": np.frombuffer(values, np.float32).reshape(len(held), -1).astype(float) if values else None,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        parts = dict(state)
        self._input = _from_geometry(parts.pop("name"), Geometry(**parts))
        self._input.prepare()
