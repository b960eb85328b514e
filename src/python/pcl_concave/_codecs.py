"""What the readers of LAZ and E57 share. Their packages are imported only when needed."""

import importlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

# A false count then costs one piece of memory before the data runs out, rather than all that it promises.
POINTS_AT_ONCE = 1_000_000


def package(name: str, kind: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise ValueError(f"{kind} needs the package {name}: pip install 'pcl-concave[formats]'") from error


@contextmanager
def blaming(cause: str) -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, SystemExit):
        raise
    except MemoryError as error:
        raise ValueError("there is not enough memory to convert it") from error
    except BaseException as error:  # Each package has its own kinds, and a panic in lazrs is no Exception.
        detail = str(error).strip().splitlines()
        raise ValueError(f"{cause}: {detail[0] if detail else type(error).__name__}") from error
