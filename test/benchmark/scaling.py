"""The program's time and peak memory from one to ten million points a side."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np


def write_terrain(path: Path, count: int, start: float) -> None:
    rng = np.random.default_rng(count + int(start))
    x, y = rng.uniform(0, 10, (2, count)).astype(np.float32)
    x += start
    z = np.sin(0.2 * x * y) * np.cos(y + 0.1 * x * x) / 2
    fields = "".join(f"property float {axis}\n" for axis in "xyz")
    with path.open("wb") as out:
        out.write(f"ply\nformat binary_little_endian 1.0\nelement vertex {count}\n{fields}end_header\n".encode())
        np.column_stack([x, y, z] if start == 0 else [y, z, x]).tofile(out)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder) / name for name in ("source.ply", "target.ply")]
        for millions in (1, 3, 10):
            for path, start in zip(paths, (0, 3), strict=True):
                write_terrain(path, millions * 1_000_000, start)
            for job in ([], ["--output", "moved.ply", "--distances"], ["--pairs", "pairs.csv"]):
                label = f"{millions} million {' '.join(job)}: %e s, %M KiB"
                line = ["/usr/bin/time", "-f", label, sys.argv[1], *map(str, paths), *job]
                subprocess.run(line, stdout=subprocess.DEVNULL, check=True, cwd=folder)


if __name__ == "__main__":
    main()
