"""The tools that compare builds and refit the weights, on generated pairs. PCL_CONCAVE_PROGRAM names the program."""

import io
import json
import os
import tempfile
import unittest
from collections.abc import Callable, Sequence
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import replace
from pathlib import Path

import calibrate
import compare
import numpy as np
import pairs
from scipy.spatial.transform import Rotation

PROGRAM = str(Path(os.environ["PCL_CONCAVE_PROGRAM"]).resolve())


def write_pair(folder: Path, scene: int, random: np.random.Generator, target_scene: int | None = None) -> None:
    """Two pieces of a bumpy wall that share half, or of two walls."""

    def piece(of: int, start: float) -> pairs.Array:
        x, y = random.uniform(0, 3, (2, 4000)) + [[start], [0]]
        return np.c_[x, y, 0.3 * np.sin(x * y + of) * np.cos((2 + of / 3) * y + 0.4 * x * x)]

    truth = np.eye(4)
    truth[:3, :3], truth[:3, 3] = Rotation.random(random_state=random).as_matrix(), random.normal(size=3)
    folder.mkdir(parents=True)
    np.savetxt(folder / "source.xyz", pairs.move(np.linalg.inv(truth), piece(scene, 1.2)))
    np.savetxt(folder / "target.xyz", piece(scene if target_scene is None else target_scene, 0))
    if target_scene is None:
        np.savetxt(folder / "truth.txt", truth)


def output_of(main: Callable[[Sequence[str]], int], *words: object) -> tuple[int, str]:
    with redirect_stdout(io.StringIO()) as text, redirect_stderr(text):
        return main([str(word) for word in words]), text.getvalue()


class ToolsTest(unittest.TestCase):
    folder: Path

    @classmethod
    def setUpClass(cls) -> None:
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory())) / "pairs"
        random = np.random.default_rng(0)
        for number in range(12):
            write_pair(cls.folder / f"walls-{number}-built-wall{number % 4}_{number}", number % 4, random)
        write_pair(cls.folder / "no-match-0-wall0_9", 0, random, 9)

    def setUp(self) -> None:
        self.scratch = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def test_a_folders_name_gives_its_suite_and_scene(self) -> None:
        found = {(pair.suite, pair.scene) for pair in pairs.find_pairs([self.folder])}
        self.assertEqual(found, {("no-match", "wall0"), *(("walls", f"wall{n}") for n in range(4))})

    def test_an_error_is_in_radii_of_the_smaller_cloud(self) -> None:
        pair = pairs.find_pairs([self.folder])[1]
        radius = min(pairs.radius_of(np.loadtxt(cloud)) for cloud in (pair.source, pair.target))
        shifted = pair.truths[0].copy()
        shifted[0, 3] += radius / 2
        self.assertAlmostEqual(pairs.Judge(pair, PROGRAM).error(shifted), 0.5, delta=0.02)

    def test_the_chance_of_a_loss_is_that_of_tossed_coins(self) -> None:
        self.assertEqual(compare.chance_of(0, 0), 1)
        self.assertAlmostEqual(compare.chance_of(5, 0), 1 / 32)
        self.assertAlmostEqual(compare.chance_of(4, 1), 6 / 32)

    def test_a_build_is_as_good_as_itself_and_better_than_one_that_does_not_search(self) -> None:
        status, text = output_of(compare.main, PROGRAM, PROGRAM, self.folder)
        self.assertEqual(status, 0)
        self.assertRegex(text, r"all +13 +13 > 13 +\+0 -0")
        status, text = output_of(compare.main, PROGRAM, f"{PROGRAM} --time-limit 0", self.folder, "--jobs", 2)
        self.assertEqual(status, 1)
        self.assertRegex(text, r"walls +12 +12 > [01] +\+0 -1[12]")
        self.assertIn("wall3_11: right > missed", text)

    def test_the_fit_finds_the_weights_that_drew_the_labels(self) -> None:
        random = np.random.default_rng(1)
        terms, weights = np.c_[np.ones(60_000), random.normal(size=(60_000, 2))], np.array([-1, 2, 0.5])
        # Each pair has three poses, and a fourth choice of none. Gumbel noise draws one of them by its odds.
        choices = np.c_[(terms @ weights).reshape(-1, 3), np.zeros(20_000)] + random.gumbel(size=(20_000, 4))
        right = np.eye(4)[choices.argmax(axis=1), :3].ravel()
        np.testing.assert_allclose(calibrate.fit(terms, right, np.arange(60_000) // 3, np.zeros(3)), weights, atol=0.1)

    def test_a_scene_has_no_say_in_its_own_odds(self) -> None:
        # The third scene contradicts the two others, and is larger than both together.
        terms = np.array([[1.0], [-1.0]] * 10)
        right = np.array([1.0, 0] * 4 + [0, 1.0] * 6)
        log_odds = calibrate.held_out_log_odds(
            terms, right, np.arange(20), ["a"] * 4 + ["b"] * 4 + ["c"] * 12, np.zeros(1)
        )
        self.assertLess(calibrate.fit(terms, right, np.arange(20), np.zeros(1))[0], 0)
        self.assertGreater(log_odds[8], 2)

    def test_the_program_takes_the_fitted_weights_and_those_without_data_stay(self) -> None:
        written, features = self.scratch / "weights.txt", self.scratch / "features.jsonl"
        status, text = output_of(calibrate.main, PROGRAM, self.folder, "--write", written, "--features", features)
        self.assertEqual(status, 0, text)
        self.assertIn("4 scenes, 12 right", text)
        weights = {
            (table, term): float(value) for table, term, value in map(str.split, written.read_text().splitlines())
        }
        before = json.loads(features.read_text().splitlines()[0])["terms"]
        self.assertEqual(weights["surfaces", "appearance"], before["appearance"][1])
        self.assertNotEqual(weights["surfaces", "bias"], before["bias"][1])
        run = pairs.find_pairs([self.folder])[1].run(PROGRAM, "--verbose", "--calibration", str(written))
        self.assertTrue(run.report["converged"])
        self.assertEqual(run.trace[-1]["leaders"][0]["terms"]["bias"][1], weights["surfaces", "bias"])
        self.assertIn("is not overwritten", output_of(calibrate.main, PROGRAM, self.folder, "--features", features)[1])

    def test_each_pose_that_is_tried_as_a_copy_is_a_contest_of_its_own(self) -> None:
        pair = replace(pairs.find_pairs([self.folder])[1], flags=["--copies", "all"])
        rows = calibrate.rows_of(pair, PROGRAM, 0.2)
        self.assertEqual({row["weights"] for row in rows}, {"copies"})
        self.assertEqual({row["right"] for row in rows}, {True, False})
        self.assertEqual(len({row["pair"] for row in rows}), len(rows))

    def test_bad_input_is_named(self) -> None:
        write_pair(self.scratch / "one", 0, np.random.default_rng(2))
        self.assertIn("at least 3 scenes", output_of(calibrate.main, PROGRAM, self.scratch)[1])
        self.assertIn("cannot run absent", output_of(compare.main, PROGRAM, "absent", self.scratch)[1])
        self.assertIn("holds no pairs", output_of(compare.main, PROGRAM, PROGRAM, self.scratch / "none")[1])
        (self.scratch / "one/truth.txt").write_text("1 2 3")
        status, text = output_of(compare.main, PROGRAM, PROGRAM, self.scratch)
        self.assertEqual(status, 2)
        self.assertIn("truth.txt must hold 16 numbers", text)
