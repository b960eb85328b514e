"""The commands as pip installs them: the C++ programs, with LAZ and E57."""

import os
import signal
import sys
from collections.abc import Callable

from pcl_concave import _native


def _run(program: Callable[[list[bytes]], int]) -> int:
    # Python would only note it until the program has ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return program([os.fsencode(word) for word in sys.argv[1:]])


def main() -> int:
    return _run(_native.run_program)


def join_main() -> int:
    return _run(_native.run_join_program)


def move_main() -> int:
    return _run(_native.run_move_program)
