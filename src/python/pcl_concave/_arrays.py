"""Checks the arrays that callers give, and finds them in other packages' objects without importing those."""

from collections.abc import Iterator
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
    # A plain "x" outranks an "X", which in laspy's records is a count of steps.
    fields = {name.lower(): name for name in sorted(array.dtype.names or ())}
    if {"x", "y"} <= set(fields):
        return np.stack([as_numbers(array[fields[axis]], role) for axis in "xyz" if axis in fields], axis=-1)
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
    #: One column for an intensity, or three for a colour.
    appearance: Floats | None = None
    #: The indices of the points that LAS marks as deleted or as noise.
    withheld: NDArray[np.uint32] | None = None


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


def _appearances_in(cloud: Any) -> Iterator[Any]:
    """The colours and intensities that an object holds, best first."""
    if isinstance(cloud, np.ndarray):
        names = cloud.dtype.names or ()
        if {"red", "green", "blue"} <= set(names):
            yield np.column_stack([cloud["red"], cloud["green"], cloud["blue"]])
        yield cloud["intensity"] if "intensity" in names else None
    elif hasattr(cloud, "device"):  # Open3D's tensors
        held: Any = getattr(cloud, "point" if hasattr(cloud, "point") else "vertex", {})
        yield from (held[key].cpu().numpy() for key in ("colors", "intensity", "intensities") if key in held)
    elif hasattr(cloud, "xyz"):  # laspy
        if hasattr(cloud, "red"):
            yield np.column_stack([cloud.red, cloud.green, cloud.blue])
        yield getattr(cloud, "intensity", None)
    else:
        owners = cloud, getattr(cloud, "visual", None)  # The second is trimesh's.
        yield from (getattr(owner, name, None) for owner in owners for name in ("colors", "vertex_colors"))


def _as_appearance(values: Any, count: int, role: str) -> Floats:
    rows = as_numbers(values, f"{role}'s appearance")
    if rows.shape not in ((count,), (count, 1), (count, 3), (count, 4)):
        raise ValueError(
            f"the {role}'s appearance must be an intensity or a colour for each of its {count} points, "
            f"but its shape is {rows.shape}"
        )
    return np.ascontiguousarray(rows[:, None] if rows.ndim == 1 else rows[:, :3])


def _own_appearance(cloud: Any, count: int, role: str) -> Floats | None:
    held = (each for each in _appearances_in(cloud) if each is not None and 0 < len(each) == count)
    rows = (_as_appearance(each, count, role) for each in held)
    return next((each for each in rows if (each != each[:1]).any()), None)


def _withheld_in(cloud: Any) -> NDArray[np.uint32] | None:
    noise_classes = [7, 18]
    if not (hasattr(cloud, "xyz") and hasattr(cloud, "withheld")):  # laspy
        return None
    left_out = np.array(cloud.withheld, bool) | np.isin(np.array(cloud.classification), noise_classes)
    return np.flatnonzero(left_out).astype(np.uint32)


def geometry_of(cloud: Any, role: str, appearance: Any = None) -> Geometry:
    """A given `appearance` takes the place of the cloud's own."""
    given_points, given_normals, given_faces = _parts_of(cloud)
    points = in_space(as_rows(given_points, role))
    has_normals = given_normals is not None and len(given_normals) == len(points)
    normals = in_space(as_rows(given_normals, f"{role}'s normals")) if has_normals else None
    has_faces = given_faces is not None and len(given_faces) > 0
    faces = as_numbers(given_faces, f"{role}'s faces") if has_faces else np.empty((0, 3))
    if faces.ndim != 2 or not np.all((faces >= 0) & (faces < len(points))):
        raise ValueError(f"the {role}'s faces must be rows of indices of its {len(points)} vertices")
    count = len(points)
    channels = _own_appearance(cloud, count, role) if appearance is None else _as_appearance(appearance, count, role)
    sizes = np.full(len(faces), faces.shape[1], np.uint32)
    return Geometry(
        points, normals, faces.astype(np.uint32).ravel(), sizes, appearance=channels, withheld=_withheld_in(cloud)
    )
