"""What the converters of file formats share. Their packages are imported only when needed."""

import importlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

# A false count then costs one piece of memory before the data runs out, rather than all that it promises.
POINTS_AT_ONCE = 1_000_000
AXES = ("x", "y", "z")
_PLY_TYPES = {"i1": "char", "u1": "uchar", "i2": "short", "u2": "ushort", "i4": "int", "u4": "uint", "f4": "float"}


class Converted(NamedTuple):
    """A file as the native parser takes it."""

    ply: bytes
    #: The coordinate system, if it is given as well-known text.
    wkt: str = ""
    #: What the file holds besides, in words.
    not_kept: Sequence[str] = ()


def package(name: str, kind: str, extra: str = "formats") -> Any:
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise ValueError(f"{kind} needs the package {name}: pip install 'pcl-concave[{extra}]'") from error


@contextmanager
def blaming(cause: str) -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, SystemExit):
        raise
    except MemoryError as error:
        raise ValueError("there is not enough memory to convert it") from error
    except BaseException as error:  # Each package has its own kinds, and a panic in lazrs is no Exception.
        detail = str(error).strip().splitlines()
        raise ValueError(f"{cause}: {detail[0] if detail else type(error).__name__}") from error


def as_ply(
    columns: Mapping[str, NDArray[Any]],
    triangles: NDArray[Any] | None = None,
    viewpoint: Sequence[float] | None = None,
) -> bytes:
    """Columns of types that PLY lacks become doubles."""
    codes = {name: code if (code := values.dtype.str[1:]) in _PLY_TYPES else "f8" for name, values in columns.items()}
    vertices = np.empty(len(columns["x"]), [(name, f"<{code}") for name, code in codes.items()])
    for name, values in columns.items():
        vertices[name] = values
    lines, parts = [f"element vertex {len(vertices)}"], [vertices]
    lines += [f"property {_PLY_TYPES.get(code, 'double')} {'_'.join(name.split())}" for name, code in codes.items()]
    if triangles is not None and len(triangles):
        faces = np.empty(len(triangles), [("size", "u1"), ("corners", "<i4", 3)])
        faces["size"], faces["corners"] = 3, triangles
        lines += [f"element face {len(faces)}", "property list uchar int vertex_indices"]
        parts.append(faces)
    if viewpoint is not None:
        lines += ["element camera 1", *(f"property double view_p{axis}" for axis in AXES)]
        parts.append(np.array(viewpoint, "<f8"))
    header = "\n".join(["ply", "format binary_little_endian 1.0", *lines, "end_header\n"])
    return b"".join([header.encode(), *(part.data for part in parts)])


def stacked(parts: Sequence[Mapping[str, NDArray[Any]]]) -> dict[str, NDArray[Any]]:
    """The columns of several clouds as those of one. A cloud that lacks a column has zeros there."""
    types = dict.fromkeys(AXES, np.dtype(float)) | {
        name: values.dtype for part in parts for name, values in part.items()
    }
    return {
        name: np.concatenate([np.zeros(0, kind), *(part.get(name, np.zeros(len(part["x"]), kind)) for part in parts)])
        for name, kind in types.items()
    }
