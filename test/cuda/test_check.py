"""Takes every step of the archive's `check` on the emulator, and shows that each kind of fault fails it."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

BUILD = Path(os.environ.get("PCL_CONCAVE_BUILD", "build"))


class Check(unittest.TestCase):
    def setUp(self) -> None:
        self.archive = Path(tempfile.mkdtemp(prefix="with a space"))
        self.addCleanup(shutil.rmtree, self.archive)
        subprocess.run([Path(__file__).with_name("gather"), BUILD, self.archive, "--emulated"], check=True)

    def check(self, *arguments: str, **environment: str) -> subprocess.CompletedProcess[str]:
        found = {"LD_LIBRARY_PATH": str(self.archive), "PATH": f"{self.archive}:{os.environ['PATH']}", **environment}
        line = [sys.executable, str(self.archive / "check"), "--small", *arguments]
        return subprocess.run(
            line, env={**os.environ, **found}, capture_output=True, text=True, cwd=self.archive / "shapes"
        )

    def script(self, name: str, body: str) -> None:
        (self.archive / name).write_text(f"#!/bin/sh\n{body}\n")
        (self.archive / name).chmod(0o755)

    def spoil_on_gpu(self, program: str, edit: str) -> None:
        """Passes what the program prints for the CUDA back end through sed."""
        (self.archive / "bin" / program).rename(self.archive / "bin" / f"true_{program}")
        run = f'bin/true_{program} "$@"'
        self.script(f"bin/{program}", f"case \"$*\" in *' cuda '*) {run} | sed -z '{edit}' ;; *) {run} ;; esac")

    def test_a_sound_card_passes_and_gets_its_table(self) -> None:
        self.script("compute-sanitizer", 'shift 4; exec "$@"')
        # One kernel test is enough here, since ctest runs them all on the emulator.
        done = self.check("small_target.xyz", "small_source.xyz", GTEST_FILTER="*DenseEqualsBruteForce/0")
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        for expected in (
            "passed: the kernel tests under racecheck",
            "passed: the same energy and pose for small_target.xyz",
            "The emulator, which is no GPU (compute capability 7.5, 4 multiprocessors), driver",
            "| Job | GPU | CPU, 2 threads |",
            "| SciPy |",
            "| small_source, 12 x 12 points: initial simplexes |",
            "| few_bent_source, 22 x 22 points: whole search |",
            "| 33 x 33, 22 pairs: batches that the GPU wins |",
            "10 passed, 0 failed",
        ):
            self.assertIn(expected, done.stdout)

    def test_each_fault_fails_its_own_step(self) -> None:
        skipped = '{"testsuites": [{"testsuite": [{"result": "SKIPPED"}]}]}'
        self.script("bin/cuda_device_tests", f"echo '{skipped}' > \"${{2#*json:}}\"")
        self.script("compute-sanitizer", "echo Invalid read; exit 1")
        self.spoil_on_gpu("pcl_concave_align", r's/"transform": *\[\s*\[\s*[^,]*/"transform": [[9/')
        self.spoil_on_gpu("time_batches", r's/"totals": \[/&1/')
        done = self.check()
        self.assertEqual(done.returncode, 1, done.stdout + done.stderr)
        for expected in ("were skipped", "the pose is [[9,", "the costs are [1", "Invalid read", "0 passed, 9 failed"):
            self.assertIn(expected, done.stdout)

    def test_no_card_is_told_from_a_broken_driver(self) -> None:
        self.assertEqual(self.check(EMULATED_DRIVER_ERROR="100").returncode, 77)
        broken = self.check(EMULATED_DRIVER_ERROR="803")
        self.assertEqual((broken.returncode, broken.stdout), (1, "FAILED: the driver's cuInit ended with error 803\n"))
