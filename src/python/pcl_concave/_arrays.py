"""Checks the arrays that callers give, and finds them in other packages' objects without importing those."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def as_numbers(values: Any, role: str) -> Floats:
    """Real numbers of any type and layout as doubles. Masked ones become NaN."""
    try:
        array = np.asanyarray(values)
    except (TypeError, ValueError, RuntimeError) as error:
        raise ValueError(f"the {role} is no array of numbers: {error}") from error
    if array.dtype.names and {"x", "y"} <= set(array.dtype.names):
        return np.stack([as_numbers(array[axis], role) for axis in "xyz" if axis in array.dtype.names], axis=-1)
    if array.dtype.kind not in "iuf":
        kind = type(values).__name__ if array.ndim == 0 else f"an array of {array.dtype}"
        raise ValueError(f"the {role} must hold real numbers, but is {kind}")
    if isinstance(array, np.ma.MaskedArray):
        array = np.where(array.mask, np.nan, np.asarray(array))
    return np.require(np.asarray(array), np.float64, ["C", "A"])


def as_rows(values: Any, role: str) -> Floats:
    rows = as_numbers(values, role)
    if rows.ndim != 2 or rows.shape[1] not in (2, 3):
        hint = ": transpose it" if rows.ndim == 2 and rows.shape[0] in (2, 3) else ""
        raise ValueError(f"the {role} must be N x 3 or N x 2, but its shape is {rows.shape}{hint}")
    return rows


def in_space(rows: Floats) -> Floats:
    return rows if rows.shape[1] == 3 else np.column_stack([rows, np.zeros(len(rows))])


def as_matrix(values: Any, role: str) -> list[float]:
    """The 16 numbers of a 4 x 4 transform. A 3 x 3 one is a motion of the plane."""
    matrix = as_numbers(values, role)
    if matrix.shape == (3, 3) and matrix[2].tolist() == [0, 0, 1]:
        flat, matrix = matrix, np.eye(4)
        matrix[np.ix_([0, 1, 3], [0, 1, 3])] = flat
    if matrix.shape != (4, 4):
        raise ValueError(f"the {role} must be 4 x 4, or 3 x 3 with a last row of 0, 0, 1; its shape is {matrix.shape}")
    return matrix.ravel().tolist()


@dataclass
class Geometry:
    """What a registration reads of a cloud. Each face has one of `sizes`, and that many `corners`."""

    points: Floats
    normals: Floats | None
    corners: NDArray[np.uint32]
    sizes: NDArray[np.uint32]
    viewpoint: list[float] | None = None


def _parts_of(cloud: Any) -> tuple[Any, Any, Any]:
    """The points, normals and faces, as the object holds them."""
    for points, faces in (("point", None), ("vertex", "triangle")):
        if hasattr(cloud, "device") and hasattr(cloud, points):  # Open3D's tensors

            def fetch(owner: str | None, key: str) -> Any:
                return getattr(cloud, owner)[key].cpu().numpy() if owner and key in getattr(cloud, owner) else None

            positions = fetch(points, "positions")
            return (
                np.empty((0, 3)) if positions is None else positions,
                fetch(points, "normals"),
                fetch(faces, "indices"),
            )
    if hasattr(cloud, "to_geometry"):  # trimesh's Scene
        cloud = cloud.to_geometry()
    if hasattr(cloud, "vertices"):  # trimesh's `triangles` are coordinates, so its `faces` go first.
        return cloud.vertices, None, cloud.faces if hasattr(cloud, "faces") else getattr(cloud, "triangles", None)
    if hasattr(cloud, "xyz"):  # laspy
        return cloud.xyz, None, None
    if hasattr(cloud, "points"):
        return cloud.points, getattr(cloud, "normals", None), None
    return cloud, None, None


def geometry_of(cloud: Any, role: str) -> Geometry:
    given_points, given_normals, given_faces = _parts_of(cloud)
    points = in_space(as_rows(given_points, role))
    has_normals = given_normals is not None and len(given_normals) == len(points)
    normals = in_space(as_rows(given_normals, f"{role}'s normals")) if has_normals else None
    has_faces = given_faces is not None and len(given_faces) > 0
    faces = as_numbers(given_faces, f"{role}'s faces") if has_faces else np.empty((0, 3))
    if faces.ndim != 2 or not np.all((faces >= 0) & (faces < len(points))):
        raise ValueError(f"the {role}'s faces must be rows of indices of its {len(points)} vertices")
    return Geometry(points, normals, faces.astype(np.uint32).ravel(), np.full(len(faces), faces.shape[1], np.uint32))
