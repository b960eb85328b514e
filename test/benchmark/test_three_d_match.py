"""The 3DMatch benchmark on a generated folder. PCL_CONCAVE_PROGRAM names the program."""

import io
import os
import tempfile
import unittest
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from unittest import mock

import numpy as np
import peers
import three_d_match
from scipy.spatial.transform import Rotation


def write_fragment(path: Path, start: float, random: np.random.Generator) -> peers.Array:
    """Writes a piece of a bumpy wall in a frame of its own, and returns the matrix from that frame to the wall's."""
    x, y = random.uniform(0, 3, (2, 6000)) + [[start], [0]]
    wall = np.c_[x, y, 0.3 * np.sin(x * y) * np.cos(2 * y + 0.5 * x * x)]
    pose = np.eye(4)
    pose[:3, :3], pose[:3, 3] = Rotation.random(random_state=random).as_matrix(), random.normal(size=3)
    header = f"ply\nformat ascii 1.0\nelement vertex {len(wall)}\n" + "".join(f"property float {a}\n" for a in "xyz")
    np.savetxt(path, (wall - pose[:3, 3]) @ pose[:3, :3], "%.6f", header=header + "end_header", comments="")
    return pose


class ThreeDMatchTest(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        for name in ("room", "room-evaluation"):
            (self.folder / name).mkdir()
        random = np.random.default_rng(0)
        poses = [write_fragment(self.folder / f"room/cloud_bin_{n}.ply", 0.5 * n, random) for n in range(3)]
        truths = {(i, j): np.linalg.inv(poses[i]) @ poses[j] for i, j in ((0, 1), (0, 2), (1, 2))}
        truths[1, 2][0, 3] += 0.4  # No method should be credited with this one.
        self.log = self.folder / "room-evaluation/gt.log"
        with self.log.open("w") as log:
            for (i, j), truth in truths.items():
                np.savetxt(log, truth, delimiter="\t", header=f"{i}\t {j}\t 3\t", comments="")

    def report(self, *words: str) -> str:
        with redirect_stdout(io.StringIO()) as out:
            three_d_match.main([str(self.folder), "--program", os.environ["PCL_CONCAVE_PROGRAM"], *words])
        return out.getvalue()

    def assert_refused(self, cause: str) -> None:
        with redirect_stderr(io.StringIO()) as errors, self.assertRaises(SystemExit):
            self.report()
        self.assertIn(cause, errors.getvalue())

    def test_it_scores_the_program_and_each_peer_at_each_voxel_size(self) -> None:
        truth = three_d_match.find_pairs(self.folder, self.folder)[0].target_from_source
        present = {"Stub": lambda _source, _target, voxel: truth if voxel == 0.2 else np.eye(4), "Absent": None}
        with mock.patch("peers.installed", return_value=present), mock.patch("peers.read_points"):
            report = self.report("--voxels", "0.1", "0.2")
            self.assertIn("pcl_concave: 1 of 2 right", self.report("--every", "2", "--voxels"))
        self.assertIn("pcl_concave: 2 of 3 right (66.7%), 1 wrong without a warning", report)
        self.assertIn("Stub at 0.1 m: 0 of 3 right", report)
        self.assertIn("Stub at 0.2 m: 1 of 3 right", report)
        self.assertIn("Absent: not installed", report)

    def test_a_faulty_folder_is_refused_with_the_cause(self) -> None:
        (self.folder / "room/gt.log").write_text(self.log.read_text())
        self.assert_refused("choose with --lists")
        (self.folder / "room/gt.log").unlink()
        (self.folder / "room/cloud_bin_2.ply").unlink()
        self.assert_refused("cloud_bin_2.ply, which is missing")
        self.log.write_text("0 1 3\n1 0 0\n")
        self.assert_refused("three numbers and a 4x4 matrix")
        self.log.unlink()
        self.assert_refused("found no scene")
