"""pcl_concave.join, its executors, and the files that it writes as other packages read them."""

import json
import os
import pickle
import signal
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import gtsam
import laspy
import numpy as np
import pye57
import pytest
from conftest import COMMAND, ROOT, report_of, run
from distributed import Client, LocalCluster
from graphslam.graph import Graph

from pcl_concave import _jobs, join, read

JOIN_COMMAND = COMMAND.with_name("pcl_concave_join")


@pytest.fixture(scope="module")
def joined(views):
    return join(views)


def transforms(result):
    return np.array([scan.transform for scan in result.scans])


def test_arrays_a_folder_and_the_command_give_one_answer(samples, joined):
    assert joined.groups == 1 and not joined.needed and "8 scans in 1 group" in repr(joined)
    from_folder = join(samples / "tour", threads=1, cache=2)
    assert np.array_equal(transforms(from_folder), transforms(joined))
    report = report_of(JOIN_COMMAND, samples / "tour")
    assert report | {"seconds": 0} == from_folder.to_dict() | {"seconds": 0}
    assert pickle.loads(pickle.dumps(joined)).to_dict() == joined.to_dict()


def test_a_similarity_brings_chunks_of_any_scale_to_the_first(views, joined):
    scales = [1, 0.3, 2, 5, 0.7, 1.5, 0.1, 3]
    chunks = [scale * points for scale, points in zip(scales, views, strict=True)]
    result = join(chunks, model="similarity", output="all.ply", graph="all.g2o")
    true = np.vstack([views[at] @ pose[:3, :3].T + pose[:3, 3] for at, pose in enumerate(transforms(joined))])
    assert result.groups == 1 and np.abs(read("all.ply") - true).max() < 0.05

    # The graph is rigid, and in the first scan's units.
    graph, poses = gtsam.readG2o("all.g2o", True)
    places = [scan.transform[:3] @ [*scan.centre, 1] for scan in joined.scans]
    assert np.allclose([poses.atPose3(at).translation() for at in range(8)], places, atol=0.03)
    assert graph.error(poses) < 10 * graph.size()


def test_a_link_is_forbidden_by_positions_or_by_names(samples, views):
    files = sorted((samples / "tour").iterdir())[:2]
    assert join(files).groups == 1
    assert join(views[:2], no_link=np.array([[0, 1]])).groups == 2
    assert join(files, no_link=[(files[0], files[1].name)]).groups == 2
    for wrong in ((0, 1), ["ab"], [(0, "a")], [(0, -1)]):
        with pytest.raises(ValueError, match="no_link takes pairs"):
            join(files, no_link=wrong)


def test_an_earlier_result_gives_poses_to_the_scans_that_it_names(samples, joined):
    earlier = join(sorted((samples / "tour").iterdir())[4:1:-1])
    assert np.allclose(transforms(join(samples / "tour", poses=earlier)), transforms(joined), atol=0.01)


def test_every_flag_is_an_option():
    flags = {word[2:].replace("-", "_") for word in run(JOIN_COMMAND, "--help").stdout.split() if word[:2] == "--"}
    assert flags - set(join.__kwdefaults__) == {"help", "version", "json"}


def test_hints_and_bad_options(views, joined):
    assert np.allclose(transforms(join(views, poses=joined, ordered=True)), transforms(joined), atol=0.01)
    for options, cause in (({"model": "affine"}, "or the similarity"), ({"poses": [np.eye(4)]}, "1 rough poses for 8")):
        with pytest.raises(ValueError, match=cause):
            join(views, **options)


def test_a_bad_scan_is_a_warning(views):
    with pytest.warns(UserWarning) as caught:
        result = join([*views[:3], np.empty((0, 3)), "missing.ply"])
    assert [scan.group for scan in result.scans] == [0, 0, 0, 1, 2]
    assert [str(each.message).split(":")[0] for each in caught] == ["scan_3", "missing.ply"]


def test_the_appearance_of_arrays_is_used(wall):
    points, paints = zip(*(wall((shift, 0, 0)) for shift in (0, 0.7, 1.4)), strict=True)
    assert np.allclose(transforms(join(points, appearances=paints))[:, 0, 3], [0, 0.7, 1.4], atol=0.02)


def test_cancelling_and_ctrl_c_keep_the_groups_so_far(views):
    cancel = threading.Event()
    result = join(views, cancel=cancel, progress=lambda now: now.stage == "adjusting" and cancel.set())
    assert result.interrupted and result.groups == 1
    with pytest.raises(KeyboardInterrupt) as caught:
        join(views, progress=lambda now: now.stage == "adjusting" and signal.raise_signal(signal.SIGINT))
    assert caught.value.result.interrupted and caught.value.result.groups == 1


def run_or_die(job, marks):
    try:
        Path(marks, "died").touch(exist_ok=False)
    except FileExistsError:
        Path(marks, f"ran {len(job)}").touch()
        return _jobs.run_job(job)
    os._exit(1)


class Deadly:
    """The first job kills the process that runs it."""

    def __init__(self, executor):
        self.submit = lambda _, job: executor.submit(run_or_die, job, os.getcwd())


def test_threads_and_a_broken_pool_give_the_same_answer(views, joined):
    with ThreadPoolExecutor(2) as pool:
        assert np.array_equal(transforms(join(views, executor=pool)), transforms(joined))
    with ProcessPoolExecutor(2, get_context("spawn")) as pool, pytest.warns(UserWarning, match="BrokenProcessPool"):
        assert np.array_equal(transforms(join(views, executor=Deadly(pool))), transforms(joined))
    assert Path("died").exists()


def test_a_dead_dask_worker_costs_a_retry_and_a_lost_scheduler_a_warning(views, joined):
    with LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None) as cluster, Client(cluster) as client:
        result = join(views, executor=Deadly(executor := client.get_executor(pure=False)))
    with pytest.warns(UserWarning, match="were run here"):
        assert np.array_equal(transforms(join(views, executor=executor)), transforms(joined))
    assert np.array_equal(transforms(result), transforms(joined))
    assert Path("died").exists() and len(list(Path().glob("ran *"))) > 2


@pytest.mark.parametrize("flat", [False, True])
def test_another_solver_finds_our_graph_at_its_optimum(views, samples, flat):
    random = np.random.default_rng(0)
    sweep = read(samples / "sweep.xyz")[:, :2]
    scans = (
        [sweep @ [[0, k], [-k, 0]] + k + random.normal(0, 0.005, sweep.shape) for k in (1, -1, 1, -1)]
        if flat
        else views
    )
    result = join(scans, graph="graph.g2o")
    used = [link for link in result.links if link.used]
    graph = Graph.from_g2o("graph.g2o")
    assert Path("graph.g2o").read_text().count("EDGE_SE2" if flat else "EDGE_SE3:QUAT") == len(used) >= len(scans)

    # Its error is ours in other coordinates, so the weighted squares agree.
    poses, ours = transforms(result), 0
    for link in used:
        left = np.linalg.inv(poses[link.target]) @ poses[link.source] @ np.linalg.inv(link.transform)
        turn = np.array([left[2, 1] - left[1, 2], left[0, 2] - left[2, 0], left[1, 0] - left[0, 1]]) / 2
        error = np.r_[turn, left[:3, :3] @ link.centre + left[:3, 3] - link.centre]
        ours += error @ link.information @ error
    for edge in [] if flat else graph._edges:
        # g2o gives the quaternion of an error a positive w, and this package leaves that to its input.
        if (edge.estimate - (edge.vertices[1].pose - edge.vertices[0].pose))[6] < 0:
            edge.estimate[3:] *= -1
    assert graph.calc_chi2() == pytest.approx(ours, rel=0.01)
    graph.optimize(verbose=False)
    assert graph.calc_chi2() > 0.9 * ours


def test_gtsam_leaves_a_graph_in_map_coordinates_where_it_is(views):
    result = join([points + np.array([690_000, 5_400_000, 300]) for points in views], graph="graph.g2o")
    places = [scan.transform[:3] @ [*scan.centre, 1] for scan in result.scans]
    tolerance = max(scan.translation_deviation for scan in result.scans)

    graph, start = gtsam.readG2o("graph.g2o", True)
    graph.add(gtsam.NonlinearEqualityPose3(0, start.atPose3(0)))
    end = gtsam.LevenbergMarquardtOptimizer(graph, start).optimize()
    np.testing.assert_allclose([end.atPose3(at).translation() for at in range(8)], places, 0, 3 * tolerance)


def test_a_result_that_version_1_2_pickled_opens_whole():
    stored = ROOT / "test/stored"
    result, report = (
        pickle.loads((stored / "join-1.2.pickle").read_bytes()),
        json.loads((stored / "join-1.2.json").read_text()),
    )
    opened = result.to_dict()
    assert (report | {"scans": opened["scans"], "links": opened["links"]}).items() <= opened.items()
    for key in ("scans", "links"):
        assert all(old.items() <= new.items() for old, new in zip(report[key], opened[key], strict=True))
    assert "5 scans in 2 groups" in repr(result)
    assert [scan.frame for scan in result.scans] == [0, 0, 0, 3, 3] and "centre=" in repr(result.scans[0])
    assert (len(result.links), len(result.needed)) == (len(report["links"]), 1)


def test_each_scan_of_an_e57_file_is_joined_and_merged_as_laz(views, joined):
    with pye57.E57("site.e57", mode="w") as file:
        for points in views:
            file.write_scan_raw({f"cartesian{axis}": points[:, at].copy() for at, axis in enumerate("XYZ")})
    result = join("site.e57", output="all.laz")
    assert [scan.index_in_file for scan in result.scans] == list(range(8))
    assert np.allclose(transforms(result), transforms(joined), atol=0.01)
    merged = laspy.read("all.laz")
    last = merged.xyz[merged["scan"] == 7]
    assert np.allclose(
        last, views[7] @ result.scans[7].transform[:3, :3].T + result.scans[7].transform[:3, 3], atol=1e-4
    )
