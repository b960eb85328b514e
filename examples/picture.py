"""Draws the README's picture: the sample room as given, after ICP, and after pcl_concave.

pip install matplotlib open3d
python examples/picture.py build/samples docs/room.png
"""

import sys
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import open3d
from numpy.typing import NDArray
from PIL import Image

import pcl_concave

Floats = NDArray[np.float64]
ORANGE, BLUE = np.array([1, 0.68, 0.35]), np.array([0.45, 0.72, 1])
LIGHT = np.array([0.25, -0.55, 0.8])
EYE = np.array([0.45, -0.75, 0.48])
SIZE = np.array([760, 560])


def with_normals(points: Floats) -> Any:
    cloud = open3d.geometry.PointCloud(open3d.utility.Vector3dVector(points))
    cloud.estimate_normals(open3d.geometry.KDTreeSearchParamKNN(20))
    return cloud


def icp(source: Floats, target: Floats) -> Floats:
    """Point to plane, from matched centroids, with a reach that shrinks."""
    methods = open3d.pipelines.registration
    pose = np.eye(4)
    pose[:3, 3] = target.mean(axis=0) - source.mean(axis=0)
    clouds = [with_normals(points[::5].copy()) for points in (source, target)]
    for reach in (1, 0.3, 0.1):
        fit = methods.TransformationEstimationPointToPlane()
        pose = methods.registration_icp(
            *clouds, reach, pose, fit, methods.ICPConvergenceCriteria(max_iteration=100)
        ).transformation
    return pose


def render(source: Floats, target: Floats) -> Floats:
    """Points as small squares, the nearest on top, with a shadow wherever something stands in front."""
    right = np.cross([0, 0, 1], EYE)
    view = np.array([axis / np.linalg.norm(axis) for axis in (right, np.cross(right, EYE), EYE)])
    shades = [0.5 + 0.5 * np.abs(np.asarray(with_normals(points).normals) @ LIGHT) for points in (source, target)]
    colours = np.vstack([np.outer(shades[0], ORANGE), np.outer(shades[1], BLUE)]).clip(0, 1)
    seen = np.vstack([source, target]) @ view.T
    low, high = seen[:, :2].min(axis=0), seen[:, :2].max(axis=0)
    pixels = ((seen[:, :2] - (low + high) / 2) * np.min((SIZE - 12) / (high - low)) + SIZE / 2).astype(int)
    image, nearness = np.ones((*SIZE[::-1], 3)), np.full(SIZE[::-1], -np.inf)
    for index in np.argsort(seen[:, 2]):
        x, y = pixels[index]
        square = np.s_[y - 2 : y + 3, x - 2 : x + 3]
        image[square], nearness[square] = colours[index], seen[index, 2]
    drawn = np.isfinite(nearness)
    nearness[~drawn] = seen[:, 2].min()
    in_front = np.mean([np.roll(nearness, step, axis) - nearness for step in (-6, -3, 3, 6) for axis in (0, 1)], axis=0)
    return image * np.where(drawn, np.exp(-3 * in_front.clip(0, 0.3)), 1)[..., None]


def draw(axes: Any, title: str, source: Floats, target: Floats) -> None:
    axes.imshow(render(source, target))
    axes.set_title(title, fontsize=16)
    axes.axis("off")


def main(samples: Path, picture: Path) -> None:
    source, target = (pcl_concave.read(samples / f"room_{role}.xyz") for role in ("source", "target"))
    pose = icp(source, target)
    figure, panels = plt.subplots(1, 3, figsize=(15, 4.3), layout="tight")
    draw(panels[0], "Two scans of a room", source, target)
    draw(panels[1], "ICP", source @ pose[:3, :3].T + pose[:3, 3], target)
    draw(panels[2], "pcl_concave", pcl_concave.align(source, target).apply(source), target)
    figure.savefig(picture, dpi=110)
    Image.open(picture).convert("RGB").quantize(96).save(picture, optimize=True)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), Path(sys.argv[2]))
