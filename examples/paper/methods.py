"""Our searches and their rivals. Each answers a trial with a 4x4 matrix."""

import importlib.util
import json
import multiprocessing
import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import numpy as np
import rpm
from trials import Array, Trial

GO_ICP_GRID = 300  # Cells a side, as its authors set it.
ALONE, DESCENT, DEFAULT = "Algorithm 1 (paper)", "Algorithm 1 + our descent", "our default search"


def output_of(program: Path, trial: Trial, *flags: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        paths = [f"{folder}/source.txt", f"{folder}/target.txt"]
        np.savetxt(paths[0], trial.source)
        np.savetxt(paths[1], trial.target)
        done = subprocess.run([str(program), *paths, *flags], capture_output=True, text=True, check=False)
    if done.returncode not in (0, 1):
        raise RuntimeError(f"{program.name}: {done.stderr}")
    return done.stdout


def problem_flags(trial: Trial, model: str) -> list[str]:
    return ["--model", model, "--matches", str(trial.matches), "--threads", "1"]


def algorithm_one(build: Path, trial: Trial, model: str, *flags: str) -> Any:
    line = [*problem_flags(trial, model), "--search", "simplicial", *flags]
    return json.loads(output_of(build / "trace_search", trial, *line))


def default_search(build: Path, trial: Trial, model: str) -> Any:
    return json.loads(output_of(build / "pcl_concave_align", trial, *problem_flags(trial, model), "--json"))


def as_matrix(linear: Array, shift: Array) -> Array:
    matrix = np.eye(4)
    matrix[: len(linear), : len(linear)] = linear
    matrix[: len(linear), 3] = shift
    return matrix


def in_3d(points: Array) -> Array:
    return np.pad(points, ((0, 0), (0, 3 - points.shape[1])))


class Centred:
    """Two clouds about their centroids, as the rivals want them."""

    def __init__(self, source: Array, target: Array) -> None:
        self._start, self._end = source.mean(axis=0), target.mean(axis=0)
        self.source, self.target = source - self._start, target - self._end

    def restore(self, linear: Array, shift: Array) -> Array:
        """The matrix between the original clouds, for a motion between the centred ones."""
        return as_matrix(linear, self._end + shift - linear @ self._start)


def robust_point_matching(trial: Trial) -> Array:
    clouds = Centred(trial.source, trial.target)
    return clouds.restore(*rpm.register(clouds.source, clouds.target))


def cpd(trial: Trial) -> Array:
    from pycpd import RigidRegistration

    unmatched = min(0.9, 1 - trial.matches / len(trial.target))
    clouds = Centred(trial.source, trial.target)
    scale, rotation, shift = RigidRegistration(X=clouds.target, Y=clouds.source, w=unmatched).register()[1]
    return clouds.restore(scale * rotation.T, shift)


def gmmreg(trial: Trial) -> Array:
    """It is rigid, so it is given the true scale."""
    from probreg.l2dist_regs import registration_gmmreg

    clouds = Centred(in_3d(trial.source), in_3d(trial.target))
    # Its own estimate of the width, which it takes in 3D, is zero for flat clouds.
    sigma = np.linalg.det(np.cov(trial.target.T)) ** (0.5 / trial.target.shape[1])
    np.random.seed(0)  # It fits its mixtures with NumPy's global generator.
    found = registration_gmmreg(
        clouds.source * trial.scale, clouds.target, n_gmm_components=30, sigma=sigma, use_estimated_sigma=False
    )
    return clouds.restore(found.rot * trial.scale, found.t)


def _go_icp(trial: Trial, answer: Connection) -> None:
    import py_goicp

    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # It prints as it searches.
    clouds = Centred(in_3d(trial.source), in_3d(trial.target))
    source, target = clouds.source * trial.scale, clouds.target
    unit = 1.1 * max(np.abs(source).max(), np.abs(target).max())  # It wants the unit cube.
    solver = py_goicp.GoICP()
    solver.MSEThresh = (0.06 / unit) ** 2  # Twice the deformation. At 0.08 it accepts wrong poses.
    solver.trimFraction = 1 - trial.matches / len(source)
    solver.doTrim = solver.trimFraction > 0.001
    model, data = ([py_goicp.POINT3D(*p) for p in points / unit] for points in (target, source))
    solver.loadModelAndData(len(model), model, len(data), data)
    shifts = py_goicp.TRANSNODE()  # Unless it is given this box, it searches no translations.
    shifts.x = shifts.y = shifts.z = -0.5
    shifts.w = 1.0
    solver.setInitNodeTrans(shifts)
    solver.setDTSizeAndFactor(GO_ICP_GRID, 2.0)
    solver.BuildDT()
    answer.send("built")
    solver.Register()
    rotation = np.array(solver.optimalRotation())
    answer.send(clouds.restore(rotation * trial.scale, unit * np.array(solver.optimalTranslation())))


def go_icp(trial: Trial, patience: float) -> tuple[float, float]:
    """Its error, given the true scale since it is rigid, and the seconds that it searched once its grid was built.

    Out of time, it has no answer, and the error is NaN."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.Process(target=_go_icp, args=(trial, sender))
    process.start()
    sender.close()  # So that a crash ends the wait.
    receiver.recv()
    start = time.perf_counter()
    error = trial.error(receiver.recv()) if receiver.poll(patience) else np.nan
    seconds = time.perf_counter() - start
    process.kill()
    process.join()
    return error, seconds


# The paper's rivals for the tests without rotation: the name, the module and the function.
RIVALS: list[tuple[str, str, Callable[[Trial], Array]]] = [
    ("RPM", "rpm", robust_point_matching),
    ("CPD", "pycpd", cpd),
    ("GMMReg, told the scale", "probreg", gmmreg),
]
GO_ICP = "Go-ICP"


def missing_rivals() -> list[str]:
    modules = {name: module for name, module, _ in RIVALS} | {GO_ICP: "py_goicp"}
    return [name for name, module in modules.items() if importlib.util.find_spec(module) is None]


def errors_of_all(build: Path, trial: Trial, model: str, rotated: bool) -> dict[str, float]:
    flags = ["--regularised"] if model == "similarity" and not rotated else []
    published = algorithm_one(build, trial, model, *flags)
    answers = {
        ALONE: np.reshape(published["alone"], (4, 4)),
        DESCENT: np.reshape(published["descended"], (4, 4)),
        DEFAULT: np.array(default_search(build, trial, model)["transform"]),
        "PCL ICP": np.loadtxt(output_of(build / "run_icp", trial).splitlines()),
    }
    for name, _, method in RIVALS:
        if not rotated and name not in missing_rivals():
            answers[name] = method(trial)
    return {name: trial.error(matrix) for name, matrix in answers.items()}
