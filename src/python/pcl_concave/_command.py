"""pcl_concave_align as pip installs it: the C++ program, with LAZ and E57."""

import os
import signal
import sys

from pcl_concave import _native


def main() -> int:
    # Python would only note these signals until the program has ended.
    for number in (signal.SIGINT, signal.SIGPIPE):
        signal.signal(number, signal.SIG_DFL)
    return _native.run_program([os.fsencode(word) for word in sys.argv[1:]])
