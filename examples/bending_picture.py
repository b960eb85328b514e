"""Draws the sample template with its landmarks, and the specimens with the landmarks that were carried to them.

pip install matplotlib trimesh
python examples/bending_picture.py build/samples docs/bending.png
"""

import sys
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import trimesh
from numpy.typing import NDArray
from PIL import Image

import pcl_concave


def draw(axes: Any, title: str, mesh: trimesh.Trimesh, landmarks: NDArray[np.float64], colour: str) -> None:
    """Seen along the template's y axis."""
    faces = mesh.faces[np.argsort(-mesh.triangles_center[:, 1])]
    x, _, z = mesh.vertices.T
    light = np.abs(mesh.vertex_normals @ [0.3, -0.8, 0.5])
    axes.tripcolor(x, z, faces, light, shading="gouraud", cmap=colour, vmin=-0.5, vmax=1.4)
    for number, landmark in enumerate(landmarks, 1):
        if mesh.vertex_normals[np.linalg.norm(mesh.vertices - landmark, axis=1).argmin(), 1] < 0.2:
            axes.plot(*landmark[::2], "ko", markersize=5)
            axes.annotate(str(number), landmark[::2], (4, 4), textcoords="offset points")
    axes.set(title=title, xlim=(-1.5, 1.5), ylim=(-1.1, 1.1), aspect=1)
    axes.axis("off")


def main(folder: Path, picture: Path) -> None:
    template, landmarks = trimesh.load_mesh(folder / "template.obj"), pcl_concave.read(folder / "template.fcsv")
    figure, panels = plt.subplots(1, 4, figsize=(12, 2.6), layout="constrained")
    draw(panels[0], "The template", template, landmarks, "Oranges_r")
    for axes, path in zip(panels[1:], sorted((folder / "specimens").iterdir()), strict=True):
        result = pcl_concave.align(folder / "template.obj", path, model="similarity", deform=True)
        back = np.linalg.inv(result.transform)
        carried = trimesh.transform_points(result.apply(landmarks), back)
        draw(axes, f"Specimen {path.stem}", trimesh.load_mesh(path).apply_transform(back), carried, "Blues_r")
    figure.savefig(picture, dpi=100)
    Image.open(picture).convert("RGB").quantize(96).save(picture, optimize=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]) / "bending", Path(sys.argv[2]))
