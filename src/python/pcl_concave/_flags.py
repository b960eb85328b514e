"""Options become the programs' flags, so that both have one parser and give one answer."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pcl_concave._arrays import as_numbers
from pcl_concave._clouds import as_bytes, is_path


def words_for(name: str, value: Any) -> list[bytes]:
    flag = b"--" + name.replace("_", "-").encode()
    if name in ("allow_mirror", "ignore_colour", "distances", "no_descent", "regularised", "ordered"):
        if is_path(value) or value not in (False, True):
            raise ValueError(f"{name} takes True or False, not {value!r}")
        return [flag] if value else []
    if is_path(value):
        return [flag + b"=" + as_bytes(value)]
    if name in ("output", "pairs", "plot", "graph"):
        raise ValueError(f"{name} takes a path, not {value!r}")
    if name not in ("scale_range", "prior_weight"):
        return [flag + b"=" + as_bytes(str(value))]
    numbers = [repr(number).encode() for number in as_numbers(value, name).ravel().tolist()]
    if name == "prior_weight":
        return [flag + b"=" + b",".join(numbers)]
    if len(numbers) != 2:
        raise ValueError(f"scale_range takes two numbers or 'any', not {value!r}")
    return [flag, *numbers]


def _with_option_names(message: str) -> str:
    return re.sub(r"(?<![^\s'])--([a-z][a-z-]*)", lambda flag: flag[1].replace("-", "_"), message)


@contextmanager
def naming_options() -> Iterator[None]:
    """Errors that name a flag name its option instead."""
    try:
        yield
    except ValueError as error:
        error.args = tuple(_with_option_names(part) if isinstance(part, str) else part for part in error.args)
        raise
