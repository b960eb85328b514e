"""Recall and time on a folder in the 3DMatch layout, for pcl_concave and the peers that are installed.

Each scene is a folder of fragments cloud_bin_N.ply. Its gt.log is in that folder, or in one named SCENE-evaluation or
SCENE anywhere under --lists. A pose is right within 15 degrees and 30 cm.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import peers
from peers import Array

MOST_DEGREES, MOST_METRES = 15, 0.3


@dataclass(frozen=True)
class Pair:
    source: Path
    target: Path
    target_from_source: Array

    def is_right(self, pose: Array) -> bool:
        cosine = (np.trace(self.target_from_source[:3, :3].T @ pose[:3, :3]) - 1) / 2
        shift = np.linalg.norm(pose[:3, 3] - self.target_from_source[:3, 3])
        return bool(cosine > np.cos(np.radians(MOST_DEGREES)) and shift < MOST_METRES)


@dataclass(frozen=True)
class Answer:
    pose: Array
    seconds: float
    claimed: bool = True


def read_log(log: Path, scene: Path) -> list[Pair]:
    """An entry is the numbers i and j, the count of fragments, and the matrix that lays fragment j on fragment i."""
    try:
        entries = np.array(log.read_text().split(), float).reshape(-1, 19)
    except ValueError:
        raise ValueError(f"{log} does not consist of three numbers and a 4x4 matrix for each pair") from None
    pairs = []
    for entry in entries:
        target, source = (scene / f"cloud_bin_{number:.0f}.ply" for number in entry[:2])
        for fragment in (target, source):
            if not fragment.is_file():
                raise ValueError(f"{log} names {fragment}, which is missing")
        pairs.append(Pair(source, target, entry[3:].reshape(4, 4)))
    return pairs


def find_pairs(folder: Path, lists: Path) -> list[Pair]:
    scenes = {fragment.parent.name: fragment.parent for fragment in folder.rglob("cloud_bin_*.ply")}
    logs: dict[Path, Path] = {}
    for log in sorted(lists.rglob("gt.log")):
        scene = scenes.get(log.parent.name.removesuffix("-evaluation"))
        if scene is not None and logs.setdefault(scene, log) != log:
            raise ValueError(f"both {logs[scene]} and {log} are for {scene.name}: choose with --lists")
    pairs = [pair for scene, log in logs.items() for pair in read_log(log, scene)]
    if not pairs:
        raise ValueError(f"found no scene with fragments under {folder} and a gt.log under {lists}")
    return pairs


def run_program(program: Path, pair: Pair) -> Answer:
    """The time is the whole process's, with its start and the reading of the files."""
    start = time.perf_counter()
    done = subprocess.run([program, pair.source, pair.target, "--json"], capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - start
    if done.returncode not in (0, 1):
        raise ValueError(done.stderr.strip())
    report = json.loads(done.stdout)
    return Answer(np.array(report["transform"]), seconds, report["converged"])


@contextmanager
def output_hidden() -> Iterator[None]:
    """The peers print as they work, from C++."""
    sys.stdout.flush()
    kept = os.dup(1)
    with open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)


def run_peer(peer: peers.Peer, voxel: float, pair: Pair) -> Answer:
    """The time leaves out the reading of the files."""
    with output_hidden():
        source, target = peers.read_points(pair.source), peers.read_points(pair.target)
        start = time.perf_counter()
        return Answer(peer(source, target, voxel), time.perf_counter() - start)


def score(name: str, method: Callable[[Pair], Answer], pairs: list[Pair]) -> str:
    answers = [method(pair) for pair in pairs]
    right = [pair.is_right(answer.pose) for pair, answer in zip(pairs, answers, strict=True)]
    unflagged = sum(answer.claimed and not is_right for answer, is_right in zip(answers, right, strict=True))
    return (
        f"{name}: {sum(right)} of {len(pairs)} right ({100 * sum(right) / len(pairs):.1f}%), "
        f"{unflagged} wrong without a warning, median {statistics.median(a.seconds for a in answers):.3f} s"
    )


def main(words: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="test/benchmark/run 3dmatch", description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--lists", type=Path, help="where the gt.log files are (default: the folder)")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth pair")
    parser.add_argument(
        "--voxels", type=float, nargs="*", default=[0.035, 0.05, 0.075], help="for the peers, in metres"
    )
    parser.add_argument("--program", type=Path, required=True, help=argparse.SUPPRESS)
    args = parser.parse_args(words)
    if args.every < 1 or not all(voxel > 0 for voxel in args.voxels):
        parser.error("--every and --voxels must be positive")
    try:
        pairs = find_pairs(args.folder, args.lists or args.folder)[:: args.every]
        print(score("pcl_concave", partial(run_program, args.program), pairs), flush=True)
    except (OSError, ValueError) as error:
        parser.error(str(error))
    for name, peer in peers.installed().items():
        if peer is None:
            print(f"{name}: not installed")
            continue
        for voxel in args.voxels:
            print(score(f"{name} at {voxel} m", partial(run_peer, peer, voxel), pairs), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
