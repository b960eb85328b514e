"""Formats that other people's packages read. io/other_formats.cpp says which function takes which file."""

import os
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pcl_concave._codecs import AXES, Converted, as_ply, blaming, package, stacked

_Columns = dict[str, NDArray[Any]]
_NORMALS, _COLOURS = ("nx", "ny", "nz"), ("red", "green", "blue", "alpha")


def _named(names: tuple[str, ...], rows: NDArray[Any]) -> _Columns:
    return dict(zip(names, np.asarray(rows).T, strict=False))


def _add_field(columns: _Columns, name: str, values: NDArray[Any]) -> None:
    """A field of several numbers becomes a column for each."""
    parts = values.reshape(len(values), int(np.prod(values.shape[1:]))).T
    for at, part in enumerate(parts):
        own = "_".join(name.split()) + (f"_{at}" if len(parts) > 1 else "")
        while own in columns:
            own += "_"
        columns[own] = part


def read_npy(path: bytes) -> Converted:
    """Rows that start with x, y and z, or records that name them."""
    with blaming("the NumPy file is damaged, or holds objects"):
        array: NDArray[Any] = np.lib.format.open_memmap(os.fsdecode(path), "r")
    if (names := array.dtype.names) is None:
        # An organised cloud has the rows and columns of an image.
        array = array.reshape(-1, 3) if array.ndim == 3 and array.shape[2] == 3 else array
        array = array.T if array.ndim == 2 and array.shape[0] in (2, 3) and array.shape[1] > 16 else array
        if array.ndim != 2 or not 2 <= array.shape[1] <= 16:
            raise ValueError(f"expected a row of 2 to 16 numbers for each point, found the shape {array.shape}")
        fields = _named(AXES + tuple(f"column{at + 1}" for at in range(3, array.shape[1])), array)
    else:
        fields = {
            name.lower() if name.lower() in AXES else name: array[name].reshape(array.size, *array.dtype[name].shape)
            for name in names
        }
    if not {"x", "y"} <= set(fields) or any(values.dtype.kind not in "biuf" for values in fields.values()):
        raise ValueError(f"expected real numbers with x and y among them, found the type {array.dtype}")
    columns: _Columns = {}
    for name, values in fields.items():
        _add_field(columns, name, values)
    columns.setdefault("z", np.zeros_like(columns["x"]))
    return Converted(as_ply(columns))


def read_gltf(path: bytes) -> Converted:
    """All points and meshes, where the scene puts them."""
    trimesh = package("trimesh", "glTF")
    parts, triangles, not_kept, count = [], [np.zeros((0, 3), int)], set(), 0
    with blaming("the glTF file is damaged, or needs an extension"):
        scene = trimesh.load(os.fsdecode(path), force="scene", process=False)
        for node in sorted(scene.graph.nodes_geometry, key=str):
            pose, name = scene.graph[node]
            shape = scene.geometry[name]
            part = _named(AXES, trimesh.transform_points(shape.vertices, pose))
            visual: Any = getattr(shape, "visual", None)
            if getattr(visual, "kind", None) == "vertex" and len(visual.vertex_colors) == len(shape.vertices):
                part |= _named(_COLOURS[:3], visual.vertex_colors)
            if getattr(visual, "kind", None) == "texture":
                not_kept.add("the materials")
            if hasattr(shape, "faces"):
                triangles.append(count + shape.faces[:, :: -1 if np.linalg.det(pose) < 0 else 1])
            parts.append(part)
            count += len(shape.vertices)
    if len(triangles) - 1 not in (0, len(parts)):
        raise ValueError("the scene has both meshes and points: export one of the two")
    return Converted(as_ply(stacked(parts), np.concatenate(triangles)), not_kept=sorted(not_kept))


def read_ros_map(path: bytes) -> Converted:
    """The centre of each occupied cell, by the rules of ROS's map server."""
    yaml, images = package("yaml", "A ROS map"), package("PIL.Image", "A ROS map")
    file = Path(os.fsdecode(path))
    with blaming("this is no ROS map, whose keys are image, resolution and origin, or its image cannot be read"):
        about = yaml.safe_load(file.read_bytes())
        cell, (x, y, yaw) = float(about["resolution"]), map(float, about["origin"])
        with images.open(file.parent / about["image"]) as image:
            pixels = np.asarray(image.convert("RGBA"))
        brightness = pixels[..., :3].mean(axis=2, dtype=np.float32)
        occupancy = brightness / 255 if about.get("negate") else 1 - brightness / 255
        if about.get("mode") == "raw":
            occupancy = np.where(brightness > 100, 0, brightness / 100)
        is_occupied = (occupancy > float(about.get("occupied_thresh", 0.65))) & (pixels[..., 3] == 255)
    # The origin is the lower left corner of the image.
    rows, columns = np.nonzero(is_occupied[::-1])
    places = cell * (columns + 0.5 + 1j * (rows + 0.5)) * np.exp(1j * yaw) + complex(x, y)
    return Converted(as_ply({"x": places.real, "y": places.imag, "z": np.zeros(len(places))}))


def read_raster(path: bytes) -> Converted:
    """The centre of each cell that has a height."""
    rasterio = package("rasterio", "A raster", "all")
    file = Path(os.fsdecode(path)).absolute()
    # Other drivers follow references to other files and hosts.
    driver = "GTiff" if file.suffix.lower() in (".tif", ".tiff") else "AAIGrid"
    with (
        blaming("the raster is damaged or cut off"),
        warnings.catch_warnings(),
        rasterio.Env(AAIGRID_DATATYPE="Float64"),
    ):
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        with rasterio.open(file, driver=driver) as raster:
            bands = sum(kind != rasterio.enums.ColorInterp.alpha for kind in raster.colorinterp)
            grid, system, scale, offset = raster.transform, raster.crs, raster.scales[0], raster.offsets[0]
            heights = raster.read(1, masked=True) if bands == 1 else None
    if heights is None:
        raise ValueError(f"the raster has {bands} bands, and a model of heights has one")
    if grid.is_identity:
        raise ValueError("the raster does not say where its cells lie, or how large they are")
    rows, columns = np.nonzero(~np.ma.getmaskarray(heights) & np.isfinite(heights.data))
    x, y = (a * (columns + 0.5) + b * (rows + 0.5) + c for a, b, c in (grid[:3], grid[3:6]))
    z = heights.data[rows, columns].astype(float) * scale + offset
    return Converted(as_ply({"x": x, "y": y, "z": z}), system.to_wkt() if system else "")


def _vtk(module: str) -> Any:
    return package(f"vtkmodules.{module}", "VTK", "all")


def _read_data_set(file: str) -> Any:
    is_legacy = file.lower().endswith(".vtk")
    reader = _vtk("vtkIOLegacy").vtkDataSetReader() if is_legacy else _vtk("vtkIOXML").vtkXMLGenericDataObjectReader()
    if is_legacy:
        for kind in ("Scalars", "Vectors", "Normals", "ColorScalars", "Fields"):
            getattr(reader, f"ReadAll{kind}On")()
    # VTK raises nothing. It prints what is wrong, and goes on with what it has.
    core = _vtk("vtkCommonCore")
    window, faults = core.vtkOutputWindow.GetInstance(), core.vtkStringOutputWindow()
    core.vtkOutputWindow.SetInstance(faults)
    core.vtkLogger.SetStderrVerbosity(core.vtkLogger.VERBOSITY_OFF)
    try:
        reader.SetFileName(file)
        reader.Update()
    finally:
        core.vtkOutputWindow.SetInstance(window)
    data = reader.GetOutput()
    if faults.GetOutput() or not hasattr(data, "GetPoints") or data.GetPoints() is None:
        raise ValueError("the VTK file is damaged or cut off, or has no list of points")
    return data


def _outer_triangles(data: Any) -> NDArray[Any]:
    """As indices of the data set's points."""
    as_array = _vtk("util.numpy_support").vtk_to_numpy
    surface, split = _vtk("vtkFiltersGeometry").vtkDataSetSurfaceFilter(), _vtk("vtkFiltersCore").vtkTriangleFilter()
    surface.SetInputData(data)
    surface.PassThroughPointIdsOn()
    split.SetInputConnection(surface.GetOutputPort())
    split.Update()
    mesh = split.GetOutput()
    if mesh.GetNumberOfPolys() == 0:
        return np.zeros((0, 3), int)
    corners = as_array(mesh.GetPolys().GetConnectivityArray()).reshape(-1, 3)
    return as_array(mesh.GetPointData().GetArray(surface.GetOriginalPointIdsName()))[corners]


def read_vtk(path: bytes) -> Converted:
    """The points with their fields, and the outer faces of the cells."""
    data, as_array = _read_data_set(os.fsdecode(path)), _vtk("util.numpy_support").vtk_to_numpy
    columns, fields = _named(AXES, as_array(data.GetPoints().GetData())), data.GetPointData()
    not_kept = ["the fields of the cells"] * (data.GetCellData().GetNumberOfArrays() > 0)
    for at in range(fields.GetNumberOfArrays()):
        name, array = fields.GetArrayName(at) or "field", fields.GetArray(at)
        if array is None:
            not_kept.append(f"the field '{name}'")
        elif array is fields.GetNormals():
            columns |= _named(_NORMALS, as_array(array))
        elif (
            (values := as_array(array)).dtype == np.uint8 and values.shape[1:] in ((3,), (4,)) and "red" not in columns
        ):
            columns |= _named(_COLOURS, values)
        else:
            _add_field(columns, name, values)
    return Converted(as_ply(columns, _outer_triangles(data)), not_kept=not_kept)
