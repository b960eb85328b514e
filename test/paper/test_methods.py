"""The paper's rivals and the helpers around them. Run with examples/paper on PYTHONPATH."""

import unittest

import numpy as np
import rpm
from methods import Centred


class CentredTest(unittest.TestCase):
    def test_a_fit_between_the_centred_clouds_is_restored_to_the_originals(self) -> None:
        random = np.random.default_rng(0)
        for dimension in (2, 3):
            source = random.normal(5, 1, (20, dimension))
            linear, shift = random.normal(size=(dimension, dimension)), random.normal(0, 9, dimension)
            # The unpaired points move the target's centroid, so that the centred fit has a shift too.
            target = np.vstack([source @ linear.T + shift, random.normal(30, 1, (5, dimension))])
            clouds = Centred(source, target)
            np.testing.assert_allclose([clouds.source.mean(axis=0), clouds.target.mean(axis=0)], 0, atol=1e-12)

            fit = np.linalg.lstsq(np.c_[clouds.source, np.ones(20)], clouds.target[:20], rcond=None)[0]
            matrix = clouds.restore(fit[:-1].T, fit[-1])
            np.testing.assert_allclose(matrix[:dimension, :dimension], linear)
            np.testing.assert_allclose(matrix[:dimension, 3], shift)


class RobustPointMatchingTest(unittest.TestCase):
    def test_it_finds_an_affine_map_near_the_identity_among_a_few_outliers(self) -> None:
        random = np.random.default_rng(1)
        for dimension in (2, 3):
            source = random.uniform(-1, 1, (60, dimension)) ** 3 * [2, 1, 0.5][:dimension]
            linear = np.eye(dimension) + random.uniform(-0.1, 0.1, (dimension, dimension))
            partners = source @ linear.T + 0.2
            target = random.permutation(np.vstack([partners, random.normal(0, 0.5, (3, dimension))]))
            found, shift = rpm.register(source, target)
            self.assertLess(np.linalg.norm(source @ found.T + shift - partners, axis=1).mean(), 0.02)

    def test_rows_and_columns_sum_to_one_with_their_slack(self) -> None:
        random = np.random.default_rng(2)
        source_slack, target_slack = random.uniform(0.5, 1, 7), random.uniform(0.5, 1, 9)
        affinity = random.uniform(size=(7, 9))
        weights, column_factor = rpm.soft_assignment(affinity, source_slack, target_slack, np.ones(9))
        row_factor = weights[:, 0] / (affinity[:, 0] * column_factor[0])
        np.testing.assert_allclose(weights.sum(axis=0) + column_factor * target_slack, 1)
        np.testing.assert_allclose(weights.sum(axis=1) + row_factor * source_slack, 1, atol=0.02)
