"""Runs the commands and the Python that the README and the pages show."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import COMMAND, ROOT

PAGES = [ROOT / "README.md", ROOT / "docs/python.md", ROOT / "docs/troubleshooting.md"]
PAGES += sorted((ROOT / "docs/jobs").glob("*.md"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_works_as_written(samples, page):
    Path("build").mkdir()
    Path("build/samples").symlink_to(samples)
    Path("build/pcl_concave_align").symlink_to(COMMAND)
    for name in ("pcl_concave_join", "pcl_concave_move"):
        Path("build", name).symlink_to(COMMAND.with_name(name))
    blocks = re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)
    assert blocks
    # A page's Python is one program, since later blocks use the names of earlier ones.
    for language, runner in (
        ("sh", ["bash", "-eo", "pipefail", "-c"]),
        ("python", [sys.executable, "-Werror::UserWarning", "-c"]),
    ):
        script = "".join(text for kind, text in blocks if kind == language)
        done = subprocess.run([*runner, script], capture_output=True, text=True, timeout=120, check=False)
        assert done.returncode == 0, done.stdout + done.stderr
