"""The registration of two clouds."""

import sys
import warnings
from collections.abc import Callable, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pcl_concave import _native
from pcl_concave._arrays import as_matrix, as_numbers
from pcl_concave._clouds import Cloud, FilePath, is_path, load, with_columns
from pcl_concave._deformation import bent
from pcl_concave._matching import Matcher
from pcl_concave._progress import Progress, ProgressLine
from pcl_concave._result import Result
from pcl_concave._trace import TraceRecord


def align(
    source: Cloud,
    target: Cloud,
    *,
    model: Literal["rigid", "similarity", "affine", "axis-scale", "yaw"] | None = None,
    deform: bool = False,
    matches: int | None = None,
    overlap: float | None = None,
    scale_range: Sequence[float] | Literal["any"] | None = None,
    allow_mirror: bool = False,
    ignore_colour: bool = False,
    source_appearance: ArrayLike | None = None,
    target_appearance: ArrayLike | None = None,
    calibration: FilePath | None = None,
    columns: str | None = None,
    guess: ArrayLike | Result | FilePath | None = None,
    max_rotation: float | None = None,
    max_translation: float | None = None,
    copies: int | Literal["all"] | None = None,
    search: Literal["auto", "simplicial", "certified"] | None = None,
    backend: Literal["auto", "cpu", "cuda"] | None = None,
    threads: int | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    node_limit: int | None = None,
    tolerance: float | None = None,
    tolerance_distance: float | None = None,
    output: FilePath | None = None,
    crs: FilePath | int | None = None,
    distances: bool = False,
    within: float | None = None,
    pairs: FilePath | bool = False,
    plot: FilePath | None = None,
    max_depth: int | None = None,
    bound: Literal["fast", "lp"] | None = None,
    no_descent: bool = False,
    regularised: bool = False,
    prior: ArrayLike | Result | FilePath | None = None,
    prior_weight: ArrayLike | None = None,
    progress: bool | Callable[[Progress], object] = False,
    verbose: bool | Callable[[TraceRecord], object] = False,
) -> Result:
    """Finds the transform that lays `source` on `target`. No option is needed.

    Each cloud is a path, an N x 3 or N x 2 array, a PreparedCloud, or a cloud or mesh of Open3D or trimesh.
    An array of points may have an appearance beside it: N intensities, or N x 3 colours.
    The options are the flags of `pcl_concave_align --help`. `progress` is True for a line on standard error,
    or a function to call with each Progress. `verbose` is True for the trace on standard error, or a function to
    call with each TraceRecord. `pairs` is a file for the matching, or True to compute the result's `pairs` at once.

    Clouds that do not match are no error: look at the result's `converged`. Bad input raises ValueError.
    """
    options = {name: value for name, value in locals().items() if value is not None}
    if isinstance(pairs, bool):
        del options["pairs"]
    if isinstance(crs, int):
        options["crs"] = str(crs)
    for name in {"guess", "prior"} & set(options):
        given = options[name].transform if isinstance(options[name], Result) else options[name]
        options[name] = given if is_path(given) else as_matrix(given, name)
    if prior_weight is not None:
        options["prior_weight"] = as_numbers(prior_weight, "prior_weight").ravel().tolist()
    choices = columns.split("/", 1) if isinstance(columns, str) else [columns]
    source, target = with_columns(source, choices[0]), with_columns(target, choices[-1])
    inputs = (
        load(source, "source", output is not None, source_appearance),
        load(target, "target", appearance=target_appearance),
    )

    line = ProgressLine()
    show = progress if callable(progress) else line.show

    def watch(*state: Any) -> None:
        show(Progress(*state))

    def tell(attributes: dict[str, Any], text: str) -> None:
        if callable(verbose):
            verbose(TraceRecord._from_native(attributes, text))
        else:
            print(text, end="", file=sys.stderr, flush=True)

    callbacks = watch if progress else None, tell if verbose else None
    try:
        attributes, cautions, matching = _native.align(*inputs, options, *callbacks)
    finally:
        line.clear()
    for caution in cautions:
        warnings.warn(caution, stacklevel=2)
    result, matcher = Result._from_native(attributes), Matcher(source, target, matching)
    vars(result)["_matcher"] = matcher
    if pairs is True:
        vars(result)["pairs"] = matcher.pairs_of(inputs, result.transform, result.deformation)
    return result


def signed_distances(source: Cloud, target: Cloud, transform: ArrayLike | Result) -> NDArray[np.float32]:
    """How far `transform` puts each point of `source` in front of the target's surface. NaN beyond its edge."""
    matrix = as_matrix(transform.transform if isinstance(transform, Result) else transform, "transform")
    moved = bent(load(source, "source"), transform.deformation if isinstance(transform, Result) else None)
    return np.frombuffer(_native.distances(moved, load(target, "target"), matrix), np.float32)
