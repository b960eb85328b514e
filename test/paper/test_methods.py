"""The helpers around the paper's rivals. Run with examples/paper on PYTHONPATH."""

import unittest

import numpy as np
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
