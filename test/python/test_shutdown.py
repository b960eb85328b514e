"""Ctrl-C, and the end of the interpreter, while the library is at work."""

import signal
import subprocess
import sys

import pytest
from conftest import ENDLESS, SLOW_SHUTDOWN, run


@pytest.mark.parametrize("caller", ["work(0)", "ThreadPool(2).map(work, range(4))"])
def test_ctrl_c_stops_it(samples, caller):
    script = f"""
import sys, time, pcl_concave
from multiprocessing.pool import ThreadPool
def work(_):
    pcl_concave.align(*sys.argv[1:], progress=lambda now: print(now.stage, file=sys.stderr), **{ENDLESS})
{SLOW_SHUTDOWN}
{caller}
"""
    line = [sys.executable, "-c", script, samples / "source.xyz", samples / "target.xyz"]
    with subprocess.Popen(line, stderr=subprocess.PIPE) as child:
        shown = b""
        while b"searching" not in shown and child.poll() is None:
            shown += child.stderr.read1()
        child.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in child.communicate(timeout=50)[1]
        assert child.returncode == -signal.SIGINT


@pytest.mark.parametrize("watched", ["", ", progress=lambda _: time.sleep(0.01)"])
def test_python_can_exit_while_a_daemon_thread_registers(samples, watched):
    script = f"""
import sys, threading, time, pcl_concave
def work():
    while True:
        pcl_concave.align(*sys.argv[1:]{watched})
{SLOW_SHUTDOWN}
threading.Thread(target=work, daemon=True).start()
time.sleep(0.3)
"""
    done = run(sys.executable, "-c", script, samples / "source.xyz", samples / "target.xyz")
    assert (done.returncode, done.stderr) == (0, "")
