"""Builds with scikit-build-core, and then copies into the wheel the shared libraries that it needs."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from scikit_build_core import build
from scikit_build_core.build import (
    build_editable,
    build_sdist,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    get_requires_for_build_wheel,
)

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
]


def build_wheel(wheel_directory: str, config_settings: Any = None, metadata_directory: str | None = None) -> str:
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, build.build_wheel(folder, config_settings, metadata_directory))
        bundled = Path(folder, "bundled")
        repair = [sys.executable, "-m", "auditwheel", "repair", "--wheel-dir", str(bundled), str(plain)]
        # Who names a platform to auditwheel wants that one or none.
        if subprocess.run(repair, check="AUDITWHEEL_PLAT" in os.environ).returncode == 0:
            (wheel,) = bundled.glob("*.whl")
        else:
            # As on a system that is newer than any that auditwheel knows. The tag "linux" tells the two apart.
            print("auditwheel failed, so this wheel needs the libraries of this machine", file=sys.stderr)
            wheel = plain
        Path(wheel_directory).mkdir(parents=True, exist_ok=True)
        shutil.copy(wheel, wheel_directory)
        return wheel.name
