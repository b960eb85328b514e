"""Seconds to read one and four million points in each format, beside Open3D or laspy where they read it."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from timeit import timeit

import laspy
import numpy as np
import open3d

import pcl_concave


def write_all(folder: Path, count: int) -> None:
    side = int(count**0.5)
    rows, columns = np.divmod(np.arange(side * side), side)
    points = np.column_stack([rows, columns, np.sin(0.1 * rows) * np.cos(0.1 * columns)]) / 8
    first = np.flatnonzero((rows < side - 1) & (columns < side - 1))
    faces = np.column_stack([first, first + 1, first + side])
    mesh = open3d.geometry.TriangleMesh(open3d.utility.Vector3dVector(points), open3d.utility.Vector3iVector(faces))
    for extension in ("stl", "obj", "off"):
        open3d.io.write_triangle_mesh(folder / f"a.{extension}", mesh.compute_triangle_normals())
    # LAZ has layers only from point format 6 on.
    for point_format in (3, 6):
        las = laspy.create(point_format=point_format)
        las.xyz = points
        las.intensity = np.random.default_rng(0).integers(0, 1000, len(points))
        las.gps_time = 1e-5 * np.arange(len(points))
        for extension in ("las", "laz"):
            las.write(folder / f"format_{point_format}.{extension}")
    ones = np.ones((len(points), 1))
    np.hstack([points, ones]).astype("<f4").tofile(folder / "a.bin")
    header = f"{side}\n{side}\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1"
    np.savetxt(folder / "a.ptx", np.hstack([points, ones]), "%.4f", header=header, comments="")
    np.savetxt(folder / "points3D.txt", np.hstack([ones, points, ones.repeat(6, axis=1)]), "%g")


def seconds(readers: list[Callable[[str], object]], path: Path) -> list[float]:
    """Each reader's best of up to ten runs. They take turns, so that a slow spell of the machine slows them alike."""
    rounds: list[list[float]] = []
    while len(rounds) < 10 and np.sum(rounds) < 10:
        rounds.append([timeit(partial(reader, str(path)), number=1) for reader in readers])
    return list(np.min(rounds, axis=0))


def main() -> None:
    peers = dict.fromkeys([".stl", ".obj", ".off"], open3d.io.read_triangle_mesh)
    peers |= dict.fromkeys([".las", ".laz"], lambda path: laspy.read(path).xyz)
    for millions in (1, 4):
        with tempfile.TemporaryDirectory() as folder:
            write_all(Path(folder), millions * 1_000_000)
            for path in sorted(Path(folder).iterdir()):
                readers = [pcl_concave.read, *([peers[path.suffix]] if path.suffix in peers else [])]
                times = ", peer ".join(f"{time:.3f} s" for time in seconds(readers, path))
                print(f"{millions} million, {path.name}: {times}")


if __name__ == "__main__":
    main()
