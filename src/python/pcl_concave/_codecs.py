"""LAZ and E57, as the LAS and PLY that the native parsers read. The packages are imported only when needed."""

import importlib
import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from pcl_concave._arrays import Floats

# A false count then costs one piece of memory before the data runs out, rather than all that it promises.
_POINTS_AT_ONCE = 1_000_000
# Its place in a LAS header.
_MINOR_VERSION = 25


def _package(name: str, kind: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise ValueError(f"{kind} needs the package {name}: pip install 'pcl-concave[formats]'") from error


@contextmanager
def _blaming(cause: str) -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, SystemExit):
        raise
    except MemoryError as error:
        raise ValueError("there is not enough memory to convert it") from error
    except BaseException as error:  # Each package has its own kinds, and a panic in lazrs is no Exception.
        detail = str(error).strip().splitlines()
        raise ValueError(f"{cause}: {detail[0] if detail else type(error).__name__}") from error


def _recode(stream: Any, compressed: bool) -> bytes:
    laspy = _package("laspy", "LAZ")
    _package("lazrs", "LAZ")
    recoded = io.BytesIO()
    # The parallel coder has a pool of threads, for which a forked child would wait for ever.
    backend = laspy.LazBackend.Lazrs
    cause = "it cannot be compressed" if compressed else "the LAZ file is damaged or cut off"
    with _blaming(cause), laspy.open(stream, laz_backend=backend) as reader:
        header = reader.header
        # COPC's index describes the compressed chunks.
        header.vlrs = [record for record in header.vlrs if record.user_id != "copc"]
        extended = [record for record in header.evlrs or [] if record.user_id != "copc"]
        with laspy.LasWriter(recoded, header, do_compress=compressed, laz_backend=backend, closefd=False) as writer:
            for piece in reader.chunk_iterator(_POINTS_AT_ONCE):
                writer.write_points(piece)
            if writer.header.point_count != header.point_count:
                raise ValueError(f"its header promises {header.point_count} points, and it holds fewer")
            if extended:
                writer.write_evlrs(laspy.vlrs.vlrlist.VLRList(extended))
    return recoded.getvalue()


def _scan_columns(file: Any, index: int) -> dict[str, Floats]:
    """One scan's valid points in the file's frame, under PLY's names."""
    header = file.get_header(index)
    names = {"intensity": "intensity", "colorRed": "red", "colorGreen": "green", "colorBlue": "blue"}
    system = "cartesian" if "cartesianX" in header.point_fields else "spherical"
    axes = [system + axis for axis in (("X", "Y", "Z") if system == "cartesian" else ("Range", "Azimuth", "Elevation"))]
    wanted = axes + [name for name in [*names, f"{system}InvalidState"] if name in header.point_fields]
    libe57 = _package("pye57", "E57").libe57
    piece = np.empty((len(wanted), min(header.point_count, _POINTS_AT_ONCE)))
    buffers = libe57.VectorSourceDestBuffer()
    for name, row in zip(wanted, piece, strict=True):
        buffers.append(libe57.SourceDestBuffer(file.image_file, name, row, len(row), True, True))
    reader = header.points.reader(buffers)
    try:
        values = np.hstack([piece[:, :0], *(piece[:, :count].copy() for count in iter(reader.read, 0))])
    finally:
        reader.close()
    if values.shape[1] != header.point_count:
        raise ValueError(f"a scan promises {header.point_count} points, and holds {values.shape[1]}")
    if wanted[-1].endswith("InvalidState"):
        values = values[:, values[-1] == 0]
    points = values[:3]
    if system == "spherical":
        distance, azimuth, elevation = points
        level = distance * np.cos(elevation)
        points = np.array([level * np.cos(azimuth), level * np.sin(azimuth), distance * np.sin(elevation)])
    rotation, position = _scan_pose(header)
    columns = dict(zip("xyz", rotation @ points + position[:, None], strict=True))
    return columns | {names[name]: row for name, row in zip(wanted, values, strict=True) if name in names}


def _scan_pose(header: Any) -> tuple[Floats, Floats]:
    def part(name: str, defaults: dict[str, float]) -> Floats:
        # By name, since the parts may come in any order.
        if not (header.has_pose() and header.node["pose"].isDefined(name)):
            return np.array(list(defaults.values()), np.float64)
        return np.array([header.node["pose"][name][key].value() for key in defaults], np.float64)

    quaternion = part("rotation", {"w": 1, "x": 0, "y": 0, "z": 0})
    quaternion /= np.linalg.norm(quaternion)
    cross = np.cross(np.eye(3), quaternion[1:])
    return np.eye(3) + 2 * cross @ (quaternion[0] * np.eye(3) + cross), part("translation", {"x": 0, "y": 0, "z": 0})


@contextmanager
def _opened_e57(path: bytes) -> Iterator[Any]:
    pye57 = _package("pye57", "E57")
    # libE57Format takes names as UTF-8 only, and this one always is.
    with (
        open(path, "rb") as stream,
        _blaming("the E57 file is damaged or cut off"),
        pye57.E57(f"/proc/self/fd/{stream.fileno()}") as file,
    ):
        yield file


def count_scans(path: bytes) -> bytes:
    with _opened_e57(path) as file:
        return b"%d" % file.scan_count


def decode_scan(path: bytes, chosen: int | None = None) -> bytes:
    """One scan of an E57 file, or all of them, as PLY."""
    with _opened_e57(path) as file:
        wanted = range(file.scan_count) if chosen is None else [chosen]
        filled = [index for index in wanted if file.get_header(index).point_count > 0]
        scans = [_scan_columns(file, index) for index in filled]
        positions = {tuple(_scan_pose(file.get_header(index))[1]) for index in filled}
    names = list(dict.fromkeys([*"xyz", *(name for scan in scans for name in scan)]))
    tables = [np.column_stack([scan.get(name, np.zeros_like(scan["x"])) for name in names]) for scan in scans]
    lines = ["ply", "format binary_little_endian 1.0", f"element vertex {sum(map(len, tables))}"]
    lines += [f"property double {name}" for name in names]
    if len(positions) == 1:  # Scans from several places have no one viewpoint.
        lines += ["element camera 1", *(f"property double view_p{axis}" for axis in "xyz")]
        tables.append(np.array(list(positions)))
    return b"".join(["\n".join([*lines, "end_header\n"]).encode(), *(table.tobytes() for table in tables)])


def _recode_any_version(stream: Any, compressed: bool) -> bytes:
    """laspy knows no LAS 1.0, which is laid out as 1.1 is."""
    is_first = stream.read(_MINOR_VERSION + 1)[_MINOR_VERSION:] == b"\0"
    stream.seek(0)
    if not is_first:
        return _recode(stream, compressed)
    given = bytearray(stream.read())
    given[_MINOR_VERSION] = 1
    recoded = bytearray(_recode(io.BytesIO(given), compressed))
    recoded[_MINOR_VERSION] = 0
    return bytes(recoded)


def decode(path: bytes) -> bytes:
    with open(path, "rb") as stream:
        is_laz = stream.peek(4).startswith(b"LASF")
        return _recode_any_version(stream, compressed=False) if is_laz else decode_scan(path)


def compress(las: bytes) -> bytes:
    laz = _recode_any_version(io.BytesIO(las), compressed=True)
    laspy = _package("laspy", "LAZ")
    # lazrs garbles the waveform fields where the scanner's channel changes from point to point.
    if las[_MINOR_VERSION] > 0 and laspy.open(las).header.point_format.has_waveform_packet:
        before, after = (laspy.read(data, laz_backend=laspy.LazBackend.Lazrs).points.array for data in (las, laz))
        if before.tobytes() != after.tobytes():
            raise ValueError("lazrs would change these points' waveform fields: write .las instead")
    return laz
