import pickle
import weakref

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist
from scipy.spatial.transform import Rotation

from pcl_concave import align, solve_assignment


def least_by_scipy(costs, k):
    """Spare rows and columns take up, for nothing, all but k of the real ones."""
    rows, columns = costs.shape
    padded = np.zeros((rows + columns - k,) * 2)
    padded[:rows, :columns], padded[rows:, columns:] = costs, np.inf
    return padded[linear_sum_assignment(padded)].sum()


def beads(seed):
    """The first 700 points of the source are the last 700 of the target."""
    random = np.random.default_rng(seed)
    points = random.uniform(0, 1, (1100, 3))
    moved = Rotation.random(random_state=seed).apply(points[200:]) + 3
    return moved + random.normal(0, 0.002, moved.shape), points[:900]


def test_the_solver_agrees_with_scipy_alone_and_in_batches():
    costs = np.random.default_rng(0).normal(size=(2, 3, 20, 30))
    np.testing.assert_array_equal(solve_assignment(costs[0, 0]), linear_sum_assignment(costs[0, 0]))
    for k in (0, 7, 20):
        rows, columns = solve_assignment(costs, k, backend="cpu")
        assert rows.shape == columns.shape == (2, 3, k)
        for at in np.ndindex(2, 3):
            assert costs[at][rows[at], columns[at]].sum() == pytest.approx(least_by_scipy(costs[at], k), abs=1e-5)
    assert solve_assignment(np.empty((0, 4)))[0].shape == (0,)


@pytest.mark.parametrize(
    ("costs", "k", "cause"),
    [([1, 2], 1, "shape"), ([[1, 2]], 2, "cannot choose 2"), ([[np.nan]], 1, "finite"), ([[1e300]], 1, "finite")],
)
def test_the_solver_refuses(costs, k, cause):
    with pytest.raises(ValueError, match=cause):
        solve_assignment(costs, k)


def test_the_pairs_are_the_true_partners_and_the_file_has_the_same():
    source, target = beads(1)
    result = align(source, target, pairs="pairs.csv")
    assert len(result.pairs) >= 695 and (result.pairs[:, 1] - result.pairs[:, 0] == 200).mean() > 0.995
    table = np.genfromtxt("pairs.csv", delimiter=",", names=True)
    np.testing.assert_array_equal(np.c_[table["source"], table["target"]], result.pairs)
    gaps = result.apply(source)[result.pairs[:, 0]] - target[result.pairs[:, 1]]
    np.testing.assert_allclose(table["distance"], np.linalg.norm(gaps, axis=1), rtol=1e-6)


def test_a_given_count_costs_what_scipy_finds():
    source, target = beads(2)
    result = align(source, target, matches=850)
    costs = cdist(result.apply(source), target, "sqeuclidean")
    assert len(set(result.pairs[:, 0])) == len(set(result.pairs[:, 1])) == 850
    assert costs[tuple(result.pairs.T)].sum() == pytest.approx(least_by_scipy(costs, 850), rel=1e-9)


def test_results_do_not_keep_their_clouds_alive():
    source, target = beads(3)
    watched = weakref.ref(source)
    lazy, eager = align(source, target), align(source, target, pairs=True)
    del source
    np.testing.assert_array_equal(align(*beads(3)).pairs, eager.pairs)
    assert watched() is None
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(eager)).pairs, eager.pairs)
    for result in (lazy, pickle.loads(pickle.dumps(lazy))):
        with pytest.raises(AttributeError, match="pairs=True"):
            _ = result.pairs
