"""The compression of LAZ. The native code reads and writes all else, as it does for LAS."""

import io
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from pcl_concave._codecs import POINTS_AT_ONCE, blaming, package

# Its place in a LAS header.
_MINOR_VERSION = 25
# What the native code needs: the coordinates, what a registration reads, or everything.
_LAYERS = (["Z"], ["Z", "CLASSIFICATION", "FLAGS", "INTENSITY", "RGB", "ALL_EXTRA_BYTES"], ["ALL"])
_IMPORTED_BY = os.getpid()


def _is_forked() -> bool:
    """Whether this process is a copy of another, even one that was made before this module was imported."""
    forked_without_exec = 0x40
    try:
        flags = int(Path("/proc/self/stat").read_bytes().rpartition(b")")[2].split()[6])
    except OSError:
        return True
    return bool(flags & forked_without_exec) or os.getpid() != _IMPORTED_BY


@cache
def _pool_starts() -> bool:
    lazrs = package("lazrs", "LAZ")
    method = lazrs.LazVlr.new_for_compression(0, 0)
    try:
        with blaming("no thread can start"):
            lazrs.compress_points(method, bytes(method.item_size()), True)
    except ValueError:
        return False
    return True


def _has_pool() -> bool:
    """lazrs has one pool of threads. A forked child lacks those of its parent, and would wait for them for ever."""
    return not _is_forked() and _pool_starts()


def _chunks_of(file: bytes, start: int, method: Any) -> list[tuple[int, int]]:
    """The points and the bytes of each chunk. Empty if the file has no table of them, as the oldest do not."""
    is_chunked = method.record_data()[0] > 1
    table = int.from_bytes(file[start : start + 8], "little", signed=True)
    if table == -1:  # A writer that could not seek has put the table's place at the very end.
        table = int.from_bytes(file[-8:], "little", signed=True)
    if not is_chunked or not start < table <= len(file) - 8:
        return []
    # lazrs sets memory aside for whatever these numbers say, and aborts if there is not that much.
    if int.from_bytes(file[table + 4 : table + 8], "little") > table - start:
        raise ValueError("its table has more chunks than it has bytes")
    stream = io.BytesIO(file)
    stream.seek(start)
    chunks: list[tuple[int, int]] = package("lazrs", "LAZ").read_chunk_table(stream, method)
    if sum(size for _, size in chunks) > table - start:
        raise ValueError("its chunks have more bytes than it has")
    return chunks


def _check_count(count: int, chunks: list[tuple[int, int]], method: Any) -> None:
    most = sum(points for points, _ in chunks)
    # Where chunks are all of one size, the table does not say how full the last is.
    least = most if method.uses_variable_size_chunks() else most - method.chunk_size()
    if chunks and not least <= count <= most:
        raise ValueError(f"its header counts {count} points, and it holds {'fewer' if count > most else 'more'}")


def decompress(
    file: bytes, record: bytes, start: int, count: int, point_size: int, need: int, take: Callable[[bytearray], None]
) -> None:
    """Hands `take` the points, piece by piece. The newer point formats have layers, and only those needed are read."""
    lazrs = package("lazrs", "LAZ")
    with blaming("the LAZ file is damaged or cut off"):
        method = lazrs.LazVlr(record)
        if method.item_size() != point_size:
            raise ValueError(f"its header gives each point {point_size} bytes, and they have {method.item_size()}")
        chunks = _chunks_of(file, start, method)
        _check_count(count, chunks, method)
        # Each thread takes a whole chunk.
        in_parallel = len(chunks) > 1 and max(chunks)[0] <= POINTS_AT_ONCE and _has_pool()
        layers = sum(getattr(lazrs, f"SELECTIVE_DECOMPRESS_{name}") for name in _LAYERS[need])
        stream = io.BytesIO(file)
        stream.seek(start)
        kind = lazrs.ParLasZipDecompressor if in_parallel else lazrs.LasZipDecompressor
        decompressor = kind(stream, record, lazrs.DecompressionSelection(layers))
        piece = bytearray(min(count, POINTS_AT_ONCE) * point_size)
        for first in range(0, count, POINTS_AT_ONCE):
            del piece[(count - first) * point_size :]
            decompressor.decompress_many(piece)
            take(piece)


def _with_minor_version(data: bytes, version: int) -> bytes:
    if data[_MINOR_VERSION] == version:
        return data
    return data[:_MINOR_VERSION] + bytes([version]) + data[_MINOR_VERSION + 1 :]


def compress(las: bytes) -> bytes:
    laspy = package("laspy", "LAZ")
    package("lazrs", "LAZ")
    version, backend = las[_MINOR_VERSION], laspy.LazBackend.Lazrs
    # laspy knows no LAS 1.0, which is laid out as 1.1 is.
    las = _with_minor_version(las, max(version, 1))
    written = io.BytesIO()
    with blaming("it cannot be compressed"), laspy.open(las) as reader:
        header = reader.header
        with laspy.LasWriter(written, header, do_compress=True, laz_backend=backend, closefd=False) as writer:
            for piece in reader.chunk_iterator(POINTS_AT_ONCE):
                writer.write_points(piece)
            if header.evlrs:
                writer.write_evlrs(header.evlrs)
    laz = written.getvalue()
    # lazrs garbles the waveform fields where the scanner's channel changes from point to point.
    if header.point_format.has_waveform_packet:
        before, after = (laspy.read(data, laz_backend=backend).points.array for data in (las, laz))
        if before.tobytes() != after.tobytes():
            raise ValueError("lazrs would change these points' waveform fields: write .las instead")
    return _with_minor_version(laz, version)
