"""Folders of pairs with known poses, and how a program does on them. docs/measuring.md describes the layout."""

import json
import re
import shlex
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class ToolError(Exception):
    """Bad input, with a message that names the cause."""


@dataclass(frozen=True)
class Run:
    report: dict[str, Any]
    #: Empty unless the program was given --verbose.
    trace: list[dict[str, Any]]
    seconds: float


def run_program(program: str, *words: str | Path) -> Run:
    """`program` may have flags of its own."""
    command, *own_flags = shlex.split(program)
    start = time.perf_counter()
    try:
        done = subprocess.run([command, *words, "--json", *own_flags], capture_output=True, check=False)
    except OSError as error:
        raise ToolError(f"cannot run {command}: {error.strerror}") from error
    seconds = time.perf_counter() - start
    lines = done.stderr.decode(errors="replace").splitlines()
    if done.returncode not in (0, 1) or not done.stdout:
        raise ToolError(f"{command} failed on {words[0]}: {lines[-1] if lines else f'status {done.returncode}'}")
    return Run(json.loads(done.stdout), [json.loads(line) for line in lines if line.startswith("{")], seconds)


def move(pose: Array, points: Array) -> Array:
    return points @ pose[:3, :3].T + pose[:3, 3]


def radius_of(points: Array) -> float:
    return float(np.sqrt(points.var(axis=0).sum()))


def read_points(program: str, cloud: Path) -> Array:
    """Lets the program read the file, so that every format it knows will do."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "points.xyz"
        run = run_program(shlex.quote(shlex.split(program)[0]), cloud, cloud, "--time-limit", "0", "--output", copy)
        rows = [line.split()[:3] for line in copy.read_text().splitlines() if re.match(r"\s*[-+.\d]", line)]
    points = np.array(rows[:: 1 + len(rows) // 2000], np.float64)
    points = np.c_[points, np.zeros((len(points), 3 - points.shape[1]))]
    return move(np.linalg.inv(run.report["transform"]), points[np.isfinite(points).all(axis=1)])


@dataclass(frozen=True)
class Pair:
    name: str
    suite: str
    scene: str
    source: Path
    target: Path
    flags: list[str]
    #: The right pose and its twins. Empty if the clouds do not match.
    truths: list[Array]

    def run(self, program: str, *more: str) -> Run:
        return run_program(program, self.source, self.target, *self.flags, *more)


class Judge:
    """Measures how far a pose is from the truth."""

    def __init__(self, pair: Pair, program: str) -> None:
        self._truths = pair.truths
        if not pair.truths:
            return
        source = read_points(program, pair.source)
        target = move(np.linalg.inv(pair.truths[0]), read_points(program, pair.target))
        self._points = min(source, target, key=radius_of)

    def error(self, transform: Sequence[Sequence[float]]) -> float:
        """The RMS distance to the nearest truth, over the smaller cloud and in its radii."""
        errors = [np.inf]
        for truth in self._truths:
            right = move(truth, self._points)
            gaps = move(np.array(transform, np.float64), self._points) - right
            errors.append(float(np.sqrt((gaps**2).sum(axis=1).mean())) / radius_of(right))
        return min(errors)


def _cloud_in(folder: Path, role: str) -> Path:
    files = sorted(folder.glob(f"{role}.*"))
    if len(files) != 1:
        raise ToolError(f"{folder} must hold one file named {role}.*, not {len(files)}")
    return files[0]


def _truths_in(folder: Path) -> list[Array]:
    path = folder / "truth.txt"
    if not path.exists():
        return []
    try:
        truths = np.array(path.read_text().split(), np.float64).reshape(-1, 4, 4)
    except ValueError as error:
        raise ToolError(f"{path} must hold 16 numbers for each right pose") from error
    if len(truths) == 0 or not np.isfinite(truths).all() or not np.linalg.det(truths).all():
        raise ToolError(f"{path} must hold finite matrices that have an inverse")
    return list(truths)


def read_pair(folder: Path) -> Pair:
    named = re.fullmatch(r"(.+?)-\d+-(?:[^_]*-)?([^_-]+).*", folder.name)
    suite, scene = named.groups() if named else (folder.parent.name, folder.name)
    if (folder / "scene").exists():
        scene = (folder / "scene").read_text().strip()
    flags = shlex.split((folder / "flags").read_text()) if (folder / "flags").exists() else []
    if (folder / "guess.txt").exists():
        flags += ["--guess", str(folder / "guess.txt")]
    clouds = _cloud_in(folder, "source"), _cloud_in(folder, "target")
    return Pair(f"{folder.parent.name}/{folder.name}", suite, scene, *clouds, flags, _truths_in(folder))


def find_pairs(folders: Sequence[Path]) -> list[Pair]:
    """Every folder that holds a source, at any depth under these."""
    pairs = []
    for folder in folders:
        found = sorted({source.parent for source in folder.resolve().rglob("source.*")})
        if not found:
            raise ToolError(f"{folder} holds no pairs: each is a folder with source.* and target.*")
        pairs += [read_pair(each) for each in found]
    return pairs
