"""Reading LAZ: in layers, in pieces and on several threads."""

import struct
import sys
from pathlib import Path

import laspy
import numpy as np
import pytest
from conftest import SLOW_SHUTDOWN, run

from pcl_concave import PreparedCloud, read

CHUNK = 50_000


def write_laz(count, point_format=7):
    random = np.random.default_rng(2)
    las = laspy.create(point_format=point_format)
    las.add_extra_dims([laspy.ExtraBytesParams(name, "f4") for name in ("nx", "ny", "nz")])
    las.xyz = random.uniform(0, 900, (count, 3))
    for name in ("red", "green", "blue", "nx", "ny", "nz", "gps_time"):
        las[name] = random.integers(0, 60_000, count)
    las.classification = random.integers(0, 20, count)
    las.withheld = random.uniform(size=count) < 0.1
    las.write("a.laz")
    return laspy.read("a.laz")


@pytest.mark.parametrize("point_format", [3, 7])
def test_a_registration_gets_all_the_layers_that_it_reads(point_format, monkeypatch):
    monkeypatch.setattr("pcl_concave._laz.POINTS_AT_ONCE", CHUNK + 7)
    las = write_laz(2 * CHUNK + 99, point_format)
    np.testing.assert_array_equal(read("a.laz"), las.xyz)
    held = PreparedCloud("a.laz").__getstate__()
    left_out = np.array(las.withheld, bool) | np.isin(las.classification, [7, 18])
    np.testing.assert_array_equal(np.isnan(held["points"][:, 0]), left_out)
    np.testing.assert_array_equal(held["normals"], np.column_stack([las.nx, las.ny, las.nz]))
    np.testing.assert_array_equal(held["appearance"], np.column_stack([las.red, las.green, las.blue]))


def test_false_counts_are_refused():
    start = write_laz(2 * CHUNK + 99, 3).header.offset_to_point_data
    sound = Path("a.laz").read_bytes()
    (table,) = struct.unpack_from("<q", sound, start)
    points, chunks = 107, table + 4
    for place, count, cause in [(points, CHUNK, "more"), (points, 4 * CHUNK, "fewer"), (chunks, 2**32 - 1, "chunks")]:
        Path("a.laz").write_bytes(sound[:place] + struct.pack("<I", count) + sound[place + 4 :])
        with pytest.raises(ValueError, match=f"damaged.*{cause}"):
            read("a.laz")


@pytest.mark.parametrize("in_parent", ["import pcl_concave; pcl_concave.read", "import laspy; laspy.read"])
def test_a_forked_child_does_not_wait_for_its_parents_threads(in_parent):
    write_laz(3 * CHUNK)
    script = f"""
import os, signal
{in_parent}("a.laz")
if os.fork() == 0:
    signal.alarm(60)
    import pcl_concave
    print(len(pcl_concave.read("a.laz")))
else:
    os.wait()
"""
    assert run(sys.executable, "-c", script).stdout == f"{3 * CHUNK}\n"


def test_it_is_read_where_no_thread_can_start(monkeypatch):
    write_laz(3 * CHUNK)
    monkeypatch.setenv("RUST_MIN_STACK", str(2**60))
    assert run(sys.executable, "-c", "import pcl_concave; print(len(pcl_concave.read('a.laz')))").stdout == "150000\n"


def test_python_can_exit_while_a_daemon_thread_reads():
    write_laz(3 * CHUNK)
    script = f"""
import threading, time, pcl_concave
def work():
    while True:
        pcl_concave.read("a.laz")
{SLOW_SHUTDOWN}
threading.Thread(target=work, daemon=True).start()
time.sleep(0.3)
"""
    done = run(sys.executable, "-c", script)
    assert (done.returncode, done.stderr) == (0, "")
