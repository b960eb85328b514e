import json
import pickle
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import open3d
import pytest
import trimesh
from conftest import COMMAND, ENDLESS, PROGRAM, ROOT, report_of, run

from pcl_concave import PreparedCloud, align, join, read


def answer(report):
    report = report if isinstance(report, dict) else report.to_dict()
    return {key: value for key, value in report.items() if key != "seconds"}


@pytest.mark.parametrize(
    ("files", "flags", "options"),
    [
        ("source.xyz target.xyz", "", {}),
        ("part_probes.xyz part.obj", "--seed 3", {"seed": np.int64(3)}),
        ("source.xyz room_target.xyz", "--allow-mirror --threads 1", {"allow_mirror": True, "threads": 1}),
        (
            "source.xyz target.xyz",
            "--model similarity --scale-range 0.7 1.2",
            {"model": "similarity", "scale_range": (0.7, 1.2)},
        ),
        (
            "shape2d.txt shape2d.txt",
            "--model affine --search simplicial --matches 80 --max-depth 3 --no-descent --prior-weight 1e6",
            {
                "model": "affine",
                "search": "simplicial",
                "matches": 80,
                "max_depth": 3,
                "no_descent": True,
                "prior_weight": 1e6,
            },
        ),
    ],
)
def test_the_answer_equals_the_programs(samples, files, flags, options):
    paths = [samples / name for name in files.split()]
    expected = answer(report_of(PROGRAM, *paths, *flags.split()))
    assert answer(align(*paths, **options)) == expected
    assert answer(report_of(COMMAND, *paths, *flags.split())) == expected


def test_every_flag_is_an_option():
    flags = {word[2:].replace("-", "_") for word in run(COMMAND, "--help").stdout.split() if word.startswith("--")}
    only_in_python = {"progress", "source_appearance", "target_appearance"}
    assert flags - {"help", "version", "json"} == set(align.__kwdefaults__) - only_in_python


def test_the_command_has_the_programs_statuses(samples):
    assert run(COMMAND, samples / "source.xyz", samples / "target.xyz").returncode == 0
    assert run(COMMAND, samples / "source.xyz", samples / "town.xyz").returncode == 1
    assert run(COMMAND, samples / "source.xyz", "gone.ply").returncode == 2


def test_arrays_of_any_type_and_stride(scans):
    source, target = (np.round(1000 * points) for points in scans)
    expected = answer(align(source, target))
    frozen = source.copy()
    frozen.flags.writeable = False
    forms = [source.astype(kind) for kind in ("f4", "i2", "i8", ">f8", np.longdouble)]
    forms += [np.asfortranarray(source), np.repeat(source, 2, axis=1)[:, ::2], source[::-1].copy()[::-1], frozen]
    forms += [source.tolist(), np.rec.fromarrays(source.T, names="x,y,z"), PreparedCloud(source)]
    for form in forms:
        assert answer(align(form, target)) == expected
    assert align(np.ma.masked_greater(source, source.max() - 0.5), target).ignored["source"]["non_finite"] > 0


def test_a_map_that_is_prepared_for_a_scan_gives_the_plain_answer(samples):
    town = PreparedCloud(samples / "town.xyz")
    town.prepare_for(samples / "street_1.xyz")
    street = samples / "street_2.xyz"
    assert answer(align(street, town)) == answer(align(street, samples / "town.xyz"))
    with pytest.raises(ValueError, match="finite"):
        town.prepare_for(np.full((5, 3), np.nan))


def test_flat_points_stay_flat(samples):
    target = read(samples / "shape2d.txt")[:, :2]
    source = target @ [[0, 1], [-1, 0]] + 5
    result = align(source, target)
    np.testing.assert_allclose(result.apply(source), target, atol=1e-5)
    flat = result.transform[np.ix_([0, 1, 3], [0, 1, 3])]
    assert answer(align(source, target, guess=flat)) == answer(align(source, target, guess=result))


def test_objects_of_open3d_and_trimesh(samples):
    points = read(samples / "part_scan.xyz")
    align(samples / "part.obj", samples / "part.obj", output="part.stl")
    mesh = trimesh.load("part.stl")
    legacy = open3d.geometry.TriangleMesh(
        open3d.utility.Vector3dVector(mesh.vertices), open3d.utility.Vector3iVector(mesh.faces)
    )
    expected = align(points, mesh)
    assert expected.converged and expected.rmse < 0.005  # The vertices alone would not do.
    for model in (legacy, open3d.t.geometry.TriangleMesh.from_legacy(legacy), trimesh.Scene(mesh)):
        assert answer(align(points, model)) == answer(expected)
    cloud = open3d.geometry.PointCloud(open3d.utility.Vector3dVector(points))
    for scan in (cloud, open3d.t.geometry.PointCloud(points), trimesh.PointCloud(points)):
        assert answer(align(scan, mesh)) == answer(expected)


def test_nothing_heavy_is_imported_and_nothing_is_printed(samples):
    script = (
        "import sys, pcl_concave; pcl_concave.align(pcl_concave.read(sys.argv[1]), sys.argv[2]);"
        "assert not {'open3d', 'trimesh', 'laspy', 'pye57'} & set(sys.modules)"
    )
    done = run(sys.executable, "-c", script, samples / "source.xyz", samples / "target.xyz")
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


def test_the_wheel_brings_its_own_libraries():
    maps = run(sys.executable, "-c", "import pcl_concave; print(open('/proc/self/maps').read())").stdout
    for library in ("libpcl_concave", "libgomp", "liblzf", "libboost_program_options"):
        places = {line.split()[-1] for line in maps.splitlines() if library in line}
        assert all("site-packages/pcl_concave" in place for place in places) and places, library
    assert all("site-packages/pcl_concave" in line for line in maps.splitlines() if "libhwy" in line)
    assert "libpcl_common" not in maps


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        (np.zeros((3, 50)), {}, "transpose"),
        (np.zeros(9), {}, "N x 3 or N x 2"),
        (np.zeros((0, 3)), {}, "source"),
        (np.full((9, 3), np.nan), {}, "source"),
        (np.zeros((9, 3), complex), {}, "real numbers"),
        ([[1, 2, 3], [4, 5]], {}, "no array"),
        (None, {}, "NoneType"),
        (open3d.geometry.PointCloud(), {}, "source"),
        (trimesh.Trimesh(np.eye(3), [[0, 1, 7]], process=False), {}, "faces"),
        ("gone.ply", {}, "gone.ply: No such file"),
        (b"\xff.ply", {}, "No such file"),
        ("a\0.ply", {}, "null"),
        (..., {"model": "bendy"}, "^model takes one of"),
        (..., {"node_limit": -1}, "^node_limit takes a whole number"),
        (..., {"time_limit": "soon"}, "time_limit"),
        (..., {"scale_range": (1, 2, 3)}, "two numbers"),
        (..., {"scale_range": "some"}, "scale_range"),
        (..., {"scale_range": (-1, 2), "model": "similarity"}, "scale"),
        (..., {"allow_mirror": "no"}, "True or False"),
        (..., {"guess": np.eye(2)}, "4 x 4"),
        (..., {"guess": np.full((4, 4), np.nan)}, "guess"),
        (..., {"prior": np.eye(4)}, "simplicial"),
        (..., {"output": "moved.docx"}, "must end in"),
    ],
)
def test_bad_input_names_its_cause(scans, source, options, cause):
    with pytest.raises(ValueError, match=cause):
        align(scans[0] if source is ... else source, scans[1], **options)


def test_no_input_is_written_over(samples, scans):
    Path("map.xyz").write_bytes((samples / "target.xyz").read_bytes())
    for target in ("map.xyz", PreparedCloud("map.xyz")):
        with pytest.raises(ValueError, match="refusing"):
            align(scans[0], target, output="./map.xyz")


def test_results_print_pickle_and_move_points(scans):
    result = align(*scans, output="moved.csv")
    assert pickle.loads(pickle.dumps(result)) == result != align(*reversed(scans))
    assert repr(result).startswith("verdict    aligned: ") and f"{result.transform[2, 3]:.6f}" in repr(result)
    np.testing.assert_allclose(result.apply(scans[0]), read("moved.csv"), atol=1e-12)


def test_a_result_that_version_1_1_pickled_opens_whole():
    stored = ROOT / "test/stored"
    result = pickle.loads((stored / "result-1.1.pickle").read_bytes())
    assert json.loads((stored / "report-1.1.json").read_text()).items() <= result.to_dict().items()
    assert result.suggested_scale == 0 and np.isnan(result.probability)
    assert repr(result).startswith("verdict    aligned: ")
    assert pickle.loads(pickle.dumps(result)) == result


def test_the_trace_goes_to_a_function_or_to_standard_error(scans, capsys):
    records = []
    result = align(*scans, verbose=records.append)
    assert answer(result) == answer(align(*scans))
    assert capsys.readouterr().err == ""
    assert (records[0].stage, records[-1].stage) == ("prepare", "verdict")
    winner = records[-1].leaders[0]
    np.testing.assert_allclose(winner.transform, result.transform, atol=0.05)
    assert winner.log_odds == pytest.approx(sum(value * weight for value, weight in winner.terms.values()))
    align(*scans, verbose=True)
    assert str(records[-1]).partition(" ms ")[2] in capsys.readouterr().err
    with pytest.raises(ZeroDivisionError):
        align(*scans, verbose=lambda record: 1 / 0, **ENDLESS)


def test_the_reason_names_the_callers_own_setting_and_the_scale_is_a_number(scans):
    result = align(scans[0] * 25.4, scans[1])
    assert result.reason.endswith("or use scale_range='any'")
    assert result.suggested_scale == pytest.approx(1 / 25.4, rel=0.02)
    np.savetxt("inches.xyz", scans[0] * 25.4)
    np.savetxt("target.xyz", scans[1])
    report = report_of(PROGRAM, "inches.xyz", "target.xyz")
    assert report["reason"].endswith("or use --model similarity --scale-range any")
    assert report["suggested_scale"] == pytest.approx(result.suggested_scale)


def test_a_prepared_mesh_serves_threads_and_pickles(samples):
    scan, model = samples / "part_scan.xyz", PreparedCloud(samples / "part.obj")
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(align, [scan] * 3, [model, model, pickle.loads(pickle.dumps(model))]))
    assert [answer(result) for result in results] == [answer(align(scan, samples / "part.obj"))] * 3


def test_other_threads_run_meanwhile_and_progress_may_stop_it(scans):
    searching, ran = threading.Event(), threading.Event()
    other = threading.Thread(target=lambda: searching.wait() and ran.set())
    other.start()
    stages = []

    def watch(progress):
        stages.append(progress.stage)
        if ran.is_set():
            raise InterruptedError
        if progress.stage == "searching":
            searching.set()

    # No thread is made to give way within this, so the other runs only if the GIL is let go.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        with pytest.raises(InterruptedError):
            align(*scans, progress=watch, **ENDLESS)
    finally:
        sys.setswitchinterval(interval)
    assert stages[0] == "seeding"


def test_columns_are_chosen_in_files_and_capitals_name_the_fields_of_records(scans):
    source, target = scans
    np.savetxt("source.csv", np.column_stack([np.arange(len(source)), source[:, [1, 0, 2]]]), delimiter=",")
    records = np.rec.fromarrays(target.T, names="X,Y,Z")
    result = align("source.csv", records, columns="3,2,4")
    assert np.array_equal(result.transform, align(source, target).transform) and len(result.pairs) > 1000


def test_a_calibration_reaches_pairs_and_joins_and_is_never_overwritten(scans):
    Path("doubts.txt").write_text("surfaces bias -40\n")
    assert align(*scans).converged and not align(*scans, calibration=Path("doubts.txt")).converged
    assert join(scans, calibration="doubts.txt").groups == 2
    with pytest.raises(ValueError, match="refusing"):
        align(*scans, calibration="doubts.txt", output="doubts.txt")
    with pytest.raises(ValueError, match="refusing"):
        join(scans, calibration="doubts.txt", graph="doubts.txt")
